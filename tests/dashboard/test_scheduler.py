"""Who computes when, and what a request may spend."""

import threading
import time

import pytest

from cogtwr.dashboard.hosting import scheduler as policy
from cogtwr.dashboard.hosting.scheduler import OverBudget, Priority, Request, Scheduler, Ticket

QUICK, MEDIUM, LONG = Priority


@pytest.fixture(autouse=True)
def _no_timeouts(monkeypatch):
    monkeypatch.setattr(policy, "LAPSE_SECONDS", 1000)
    monkeypatch.setattr(policy, "OVERDUE_SECONDS", 1000)


def line_up(scheduler, *ranks):
    """A ticket of each rank, in the line or at work by the time that this returns."""
    tickets = []
    for priority in ranks:
        tickets.append(Ticket(priority, time.monotonic()))
        count = len(scheduler)
        threading.Thread(target=scheduler.wait, args=(tickets[-1],), daemon=True).start()
        while len(scheduler) == count:
            time.sleep(0.001)
    return tickets


def working(scheduler, tickets):
    with scheduler._lock:
        return [index for index, ticket in enumerate(tickets) if ticket.granted.is_set()]


def compute(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


def test_turns_go_by_rank_and_then_by_arrival():
    scheduler = Scheduler(1)
    tickets, order = line_up(scheduler, QUICK, LONG, MEDIUM, QUICK, LONG, QUICK), []
    for _ in tickets:
        (index,) = set(working(scheduler, tickets)) - set(order)
        order.append(index)
        scheduler.leave(tickets[index])
    assert order == [0, 3, 5, 2, 1, 4]


def test_long_work_fills_the_cores_and_quick_work_does_not_wait_for_it():
    scheduler = Scheduler(3)
    tickets = line_up(scheduler, LONG, LONG, LONG, LONG, QUICK)
    assert working(scheduler, tickets) == [0, 1, 2, 4]
    scheduler.leave(tickets[0])
    assert 3 not in working(scheduler, tickets)
    scheduler.leave(tickets[4])
    assert 3 in working(scheduler, tickets)


def test_a_turn_that_does_not_end_keeps_nobody_waiting(monkeypatch):
    scheduler = Scheduler(1)
    _, behind = line_up(scheduler, QUICK, QUICK)
    assert not behind.granted.is_set()
    monkeypatch.setattr(policy, "LAPSE_SECONDS", 0.01)
    assert behind.granted.wait(10)


def test_a_busy_server_does_not_starve_long_work(monkeypatch):
    scheduler = Scheduler(1)
    tickets = line_up(scheduler, QUICK, QUICK, LONG)
    monkeypatch.setattr(policy, "OVERDUE_SECONDS", 0.01)
    assert tickets[2].granted.wait(10)
    assert working(scheduler, tickets) == [0, 2]
    scheduler.leave(tickets[0])


def test_a_request_that_is_no_longer_wanted_leaves_the_line():
    scheduler, looks = Scheduler(1), iter(range(2))
    line_up(scheduler, QUICK)
    with pytest.raises(IndexError), Request(scheduler, 9, lambda: [0][next(looks)]).turn():
        pytest.fail("It had a turn")
    assert len(scheduler) == 1


def test_a_request_that_proves_slow_lets_others_by_at_its_next_pause(monkeypatch):
    monkeypatch.setitem(policy._DEMOTED_AFTER, MEDIUM, 0.02)
    scheduler, order = Scheduler(1), []
    slow = Request(scheduler, 9)

    def visit():
        with Request(scheduler, 9).turn():
            order.append("other")

    with slow.turn():
        other = threading.Thread(target=visit)
        other.start()
        while len(scheduler) < 2:
            time.sleep(0.001)
        slow.pause()
        order.append("still quick")
        compute(0.03)
        slow.pause()
        order.append("slow")
    assert order == ["still quick", "other", "slow"]


def test_the_budget_counts_every_threads_work_and_no_waiting():
    scheduler = Scheduler(2)
    request = Request(scheduler, 0.1)

    def work():
        with request.turn():
            compute(0.06)
            time.sleep(0.1)

    work()
    request.pause()
    other = threading.Thread(target=work)
    other.start()
    other.join()
    with pytest.raises(OverBudget, match="COGTWR_MAX_SECONDS"):
        work()
    assert not len(scheduler)
