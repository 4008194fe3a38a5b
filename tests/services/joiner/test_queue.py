"""Which waiting tasks the joiner issues."""

from types import SimpleNamespace

from nytka_joiner.queue import next_jobs


def queued_task(task_id, text):
    """Return a task, given its sections as capital letters or its kind of work. One that is under way ends in "!"."""
    name = text.removesuffix("!")
    job = "a job" if text.endswith("!") else None
    return SimpleNamespace(id=task_id, work=name if name.islower() else "wish", sections=list(name), job=job, faults=0)


def issued(*tasks):
    """Return the jobs that are issued from a queue, each as its tasks' positions."""
    queue = [queued_task(position, text) for position, text in enumerate(tasks)]
    return sorted(sorted(task.id for task in job) for job in next_jobs(queue))


def test_separate_sections_go_at_once_and_rivals_go_together():
    assert issued("A", "C", "A", "E", "EF") == [[0, 2], [1], [3, 4]]
    assert issued("A", "C", "ABC") == [[0, 1, 2]]


def test_a_task_waits_for_its_sections_and_is_not_overtaken():
    assert issued("A!", "AB", "B", "C") == [[3]]


def test_a_job_has_at_most_twelve_trains():
    assert issued(*"A" * 20) == [list(range(12))]


def test_a_repair_has_the_timetable_to_itself_in_its_turn():
    assert issued("A", "repair", "B") == [[0]]
    assert issued("A!", "repair", "B") == []
    assert issued("repair!", "B") == []
    assert issued("repair", "B") == [[0]]


def test_a_builds_search_holds_nothing():
    assert issued("whole!", "A", "section", "section") == [[1], [2], [3]]
