"""The options that docs/guides/hosting.md gives for an app in another site's frame."""

import re
import sys
from http.client import HTTPConnection

import pytest

from tests.browser import ROOT, serve


@pytest.mark.slow
def test_they_let_a_frame_send_the_cookie_that_uploads_need():
    found = re.findall(
        r'`(server\.xsrf\w+) = "?(\w+)', (ROOT / "docs/guides/hosting.md").read_text()
    )
    options = [f"--{name}={value}" for name, value in found]
    with serve((sys.executable, "-m", "cogtwr", "app", *options)) as (address, _):
        connection = HTTPConnection(address.removeprefix("http://"), timeout=60)
        connection.request("GET", "/_stcore/health")
        cookie = connection.getresponse().getheader("Set-Cookie").lower()
        connection.close()
    assert {"samesite=none", "secure", "partitioned"} <= set(cookie.split("; "))
