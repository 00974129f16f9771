import pytest
from hypothesis import given
from hypothesis import strategies as st

from qvar_web.jobs.failures import BUSY, KILLED, JobError
from qvar_web.jobs.line import Job, Line, Order

SHORT, MEDIUM, LONG = 1, 10, 100


def place(line, key, seconds=SHORT, name=None, room=50, until=1000, **details):
    job = Job(analysis="any", query={}, seconds=seconds, queued=0)
    line.place(name or key, Order(shares={key: 1}, until=until, **details), {key: job}, room)


def start_all(line, slots, now=0):
    line.make_way(slots)
    while key := line.next_job(slots):
        line.start(key, "runner", now)
    return [key for key, job in line.jobs.items() if job.owner]


def test_longer_jobs_leave_slots_for_shorter_ones():
    line = Line()
    for name, seconds in (("long", LONG), ("medium", MEDIUM), ("short", SHORT)):
        for number in (1, 2, 3):
            place(line, f"{name} {number}", seconds)
    assert start_all(line, slots=4) == ["long 1", "long 2", "medium 1", "short 1"]
    assert [line.position(key) for key in ("long 3", "medium 3", "short 2")] == [1, 2, 1]
    line.finish("long 1", None)
    assert start_all(line, slots=4) == ["long 2", "long 3", "medium 1", "short 1"]


def test_a_single_slot_goes_to_short_work_first():
    line = Line()
    place(line, "long", LONG)
    place(line, "short")
    assert start_all(line, slots=1) == ["short"]
    line.finish("short", None)
    assert start_all(line, slots=1) == ["long"]


def test_a_full_line_of_long_jobs_refuses_only_new_long_jobs():
    line = Line()
    place(line, "a", LONG, room=1)
    with pytest.raises(JobError) as refusal:
        place(line, "b", LONG, room=1)
    assert refusal.value.failure == BUSY
    place(line, "a", LONG, name="same again", room=1)
    place(line, "short", room=1)
    assert list(line.jobs) == ["a", "short"]


def test_a_job_lives_until_its_last_order_lapses():
    line = Line()
    place(line, "a", name="first", until=10)
    place(line, "a", name="second", until=20)
    line.tidy(15, patience=100)
    assert list(line.jobs) == ["a"]
    line.tidy(25, patience=100)
    assert line == Line()


def test_an_order_that_arrives_late_does_not_supersede_a_newer_one():
    line = Line()
    place(line, "old", visitor="tab", ticket=1)
    place(line, "new", visitor="tab", ticket=3)
    place(line, "other", visitor="another tab", ticket=1)
    line.supersede("tab", 2)
    assert list(line.orders) == ["new", "other"]


def test_a_job_outlives_one_silent_runner_but_not_two():
    line = Line()
    place(line, "a")
    start_all(line, slots=2, now=0)
    line.tidy(19, patience=20)
    assert line.next_job(2) is None
    line.tidy(21, patience=20)
    assert start_all(line, slots=2, now=21) == ["a"]
    line.tidy(42, patience=20)
    assert (line.jobs, line.orders["a"].failure) == ({}, KILLED)


def test_default_pages_run_one_at_a_time_and_make_way():
    line = Line()
    place(line, "default", LONG, background=True)
    place(line, "next default", background=True)
    assert start_all(line, slots=2) == ["default"]
    place(line, "short")
    assert start_all(line, slots=2) == ["default", "short"]
    place(line, "long", LONG)
    assert start_all(line, slots=2) == ["short", "long"]
    line.finish("short", None)
    line.finish("long", None)
    assert start_all(line, slots=2) == ["default"]


def test_a_default_page_that_a_visitor_wants_keeps_its_slot():
    line = Line()
    place(line, "default", LONG, background=True)
    start_all(line, slots=2)
    place(line, "default", LONG, name="visitor")
    place(line, "long", LONG)
    assert start_all(line, slots=2) == ["default"]


@given(
    st.integers(2, 5), st.lists(st.sampled_from(["short", "medium", "long", "default", "finish"]))
)
def test_caps_hold_and_short_work_waits_only_for_short_work(slots, events):
    line = Line()
    for number, event in enumerate(events):
        if event != "finish":
            seconds = {"short": SHORT, "medium": MEDIUM}.get(event, LONG)
            place(line, f"{event}{number}", seconds, room=10**6, background=event == "default")
        elif running := start_all(line, slots):
            line.finish(running[number % len(running)], None)
        running = start_all(line, slots)
        assert len(running) <= slots
        assert sum(line.jobs[key].lane > 0 for key in running) < slots
        if any(key.startswith("short") for key in line.jobs.keys() - running):
            assert len(running) == slots
            assert not any(key.startswith("default") for key in running)
