"""A visitor without a browser, who speaks Streamlit's protocol to a server of tests/browser.py."""

import sys
import time
from contextlib import suppress
from urllib.parse import urlencode

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

from tests.browser import figures_in, table_in

PATIENCE_SECONDS = 120
# A server whose search gives up at once, so that CVXPY solves every design.
SLOW_SOLVER = (
    sys.executable,
    "-c",
    "from cogtwr.precoding.search import kernel_parameters; kernel_parameters.MAX_ITERATIONS = 0; "
    "from streamlit.web.cli import main; main()",
    "run",
    "app.py",
)


class Tab:
    def __init__(self, site):
        self._site, self._http = site, requests.Session()
        self._http.trust_env = False
        self._http.get(f"{site}/_stcore/health", timeout=PATIENCE_SECONDS)
        self._http.headers["X-Xsrftoken"] = self._http.cookies["_streamlit_xsrf"]
        self._socket = connect(
            f"ws{site.removeprefix('http')}/_stcore/stream",
            proxy=None,
            max_size=None,
            max_queue=None,
            open_timeout=PATIENCE_SECONDS,
            ping_interval=None,
        ).__enter__()
        self._session, self._page, self.query = "", "", ""
        self._popovers = {}
        self._elements, self._finished = {}, False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._socket.close()
        self._http.close()

    def ask(self, page="", **query):
        """Request an address, and return without waiting."""
        self._page, self.query = page, urlencode(query)
        return self._rerun()

    def go(self, page="", **query):
        return self.ask(page, **query).settle()

    def open(self, page):
        """By the menu, which keeps the settings."""
        self._page = page
        return self._rerun().settle()

    def settle(self):
        self._until(lambda _: self._finished)
        return self

    def wait_for(self, text):
        self._until(lambda _: text in self.text)
        return self

    def listen(self, seconds):
        with suppress(TimeoutError):
            self._until(lambda _: False, seconds)
        return self

    @property
    def running(self):
        return not self._finished

    @property
    def text(self):
        """The page's prose, messages, buttons and progress bar."""
        parts = (
            getattr(getattr(element, element.WhichOneof("type")), name, "")
            for element in self._elements.values()
            if not element.HasField("html") and not element.markdown.body.startswith("<style")
            for name in ("body", "label", "text")
        )
        return "\n".join(part for part in parts if isinstance(part, str)).replace("\\", "")

    def find(self, kind, label=""):
        found = (getattr(item, kind) for item in self._elements.values() if item.HasField(kind))
        return [item for item in found if not label or item.label == label]

    @property
    def figures(self):
        return figures_in(self.find("bidi_component"))

    def click(self, label):
        return self._rerun(WidgetState(id=self.find("button", label)[0].id, trigger_value=True))

    def type(self, label, number):
        box = self.find("number_input", label)[0]
        return self._rerun(WidgetState(id=box.id, double_value=number))

    def upload(self, name, data):
        asking = BackMsg(file_urls_request={"file_names": [name], "session_id": self._session})
        (urls,) = self._reply(asking, "file_urls_response").file_urls
        self._http.put(
            self._site + urls.upload_url,
            files={"file": (name, data)},
            timeout=PATIENCE_SECONDS,
        ).raise_for_status()
        file = {"name": name, "size": len(data), "file_id": urls.file_id, "file_urls": urls}
        box, files = self.find("file_uploader")[0].id, {"uploaded_file_info": [file]}
        return self._rerun(WidgetState(id=box, file_uploader_state_value=files)).settle()

    def download(self, label):
        return self.fetch(self.order(label)).content

    def order(self, label):
        """Click a download button, which gives the address of the file."""
        offered = self.click(label).settle().find("download_button")
        assert offered, self.text
        return offered[-1].url

    def fetch(self, url):
        return self._http.get(self._site + url, timeout=PATIENCE_SECONDS)

    def open_menu(self, label):
        menu = self._popovers[label]
        return self._rerun(WidgetState(id=menu.id, bool_value=True)).settle()

    def table(self):
        return table_in(self.download("Download CSV"))

    def _rerun(self, *widgets):
        state = {
            "page_name": self._page,
            "query_string": self.query,
            "widget_states": {"widgets": widgets},
        }
        self._finished = False
        self._socket.send(BackMsg(rerun_script=state).SerializeToString())
        return self

    def _reply(self, message, kind):
        self._socket.send(message.SerializeToString())
        return getattr(self._until(lambda reply: reply and reply.HasField(kind)), kind)

    def _until(self, condition, seconds=PATIENCE_SECONDS):
        message, deadline = None, time.monotonic() + seconds
        while not condition(message):
            message = ForwardMsg.FromString(self._socket.recv(deadline - time.monotonic()))
            self._take(message)
        return message

    def _take(self, message):
        if message.HasField("new_session"):
            self._session = message.new_session.initialize.session_id
            self._elements, self._finished = {}, False
        elif message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        elif message.delta.add_block.HasField("popover"):
            self._popovers[message.delta.add_block.popover.label] = message.delta.add_block.popover
        elif message.delta.HasField("new_element"):
            self._elements[tuple(message.metadata.delta_path)] = message.delta.new_element
        elif message.HasField("script_finished"):
            self._finished = message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
