import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from django.db import IntegrityError
from django.utils import timezone, translation

from fishery.accounts.models import User
from fishery.jobs import queue
from fishery.jobs.actions import cancel
from fishery.jobs.lease import LeaseLost, claim_next, sweep
from fishery.jobs.limits import TooManyJobs, ensure_room
from fishery.jobs.runner import take_turn
from fishery.jobs.watchdog import watched
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission
from tests.fishery.processes import wait_for

QUICK = {"model": "logistic", "analyses": []}


@pytest.fixture
def job(analyst):
    return submit(analyst, QUICK)


def expire_leases():
    Submission.objects.update(leased_until=timezone.now() - timedelta(seconds=1))


def test_a_job_is_claimed_once(job):
    assert claim_next().job == job
    assert claim_next() is None


def test_the_highest_priority_runs_first_and_then_the_oldest(analyst):
    first, second, urgent = (submit(analyst, QUICK) for _ in range(3))
    Submission.objects.filter(pk=urgent.pk).update(priority=1)
    assert [claim_next().job for _ in range(3)] == [urgent, first, second]


def test_analysts_take_turns_within_a_priority(analyst):
    second = User.objects.create_user("second")
    for owner in [analyst] * 3 + [second] * 2:
        submit(owner, QUICK)
    owners = [claim_next().job.owner for _ in range(5)]
    assert set(owners[:2]) == set(owners[2:4]) == {analyst, second}


def test_a_single_scenario_overtakes_a_batch_that_is_under_way(analyst, monkeypatch):
    batch = [submit(analyst, QUICK) for _ in range(3)]
    Submission.objects.update(priority=-1)
    order, single = [], []

    def run(self, lease):
        if not order:
            single.append(submit(User.objects.create_user("second"), QUICK))
        order.append(self)
        lease.finish(result_json="{}")

    monkeypatch.setattr(Submission, "run", run)
    monkeypatch.setattr("fishery.jobs.runner.SHARE_SECONDS", 0)
    take_turn()
    assert order == [batch[0], *single, *batch[1:]]


def test_the_sweep_leaves_a_live_lease_alone(job):
    claim_next()
    sweep()
    assert claim_next() is None


def test_a_lost_workers_job_is_redone_and_its_late_answer_ignored(job):
    lost = claim_next()
    expire_leases()
    take_turn()
    with pytest.raises(LeaseLost):
        lost.finish(region="extinction")
    job.refresh_from_db()
    assert (job.status, job.attempts, job.region) == ("done", 2, "persistence")


def test_a_job_that_keeps_losing_its_worker_fails_with_a_reason(job, settings):
    for _ in range(settings.JOB_ATTEMPTS):
        assert claim_next()
        expire_leases()
        sweep()
    job.refresh_from_db()
    assert job.status == "failed"
    assert "interrupted" in job.failure["en"]
    assert "interrumpió" in job.failure["es"]


@pytest.mark.django_db(transaction=True)
def test_a_lease_is_renewed_while_the_job_runs(job, settings):
    settings.JOB_LEASE = 0.2
    lease = claim_next()
    first = Submission.objects.get().leased_until
    with watched(lease):
        assert wait_for(lambda: Submission.objects.get().leased_until > first, "a renewal")


def test_a_job_that_raises_fails_and_the_queue_goes_on(analyst, job, monkeypatch):
    run = Submission.run

    def raise_once(self, lease):
        monkeypatch.setattr(Submission, "run", run)
        raise KeyError

    monkeypatch.setattr(Submission, "run", raise_once)
    following = submit(analyst, QUICK)
    take_turn()
    assert "unexpected" in Submission.objects.get(pk=job.pk, status="failed").reason
    assert Submission.objects.get(pk=following.pk).status == "done"


@pytest.mark.parametrize("status", ["done", "running", "paused"])
def test_the_database_refuses_an_impossible_state(job, status):
    with pytest.raises(IntegrityError):
        Submission.objects.update(status=status)


def test_the_embedded_broker_keeps_no_delivered_message(settings):
    queue.wake(3)
    delivered = 0
    with queue.app.connection_for_read() as connection:
        while connection.default_channel.basic_get("celery", no_ack=True):
            delivered += 1
    assert delivered >= 3
    with closing(sqlite3.connect(settings.DATA_FOLDER / "queue.sqlite3")) as file:
        assert file.execute("SELECT count(*) FROM kombu_message").fetchone() == (0,)


def test_cancelling_stops_queued_and_running_jobs_and_keeps_finished_ones(analyst, job):
    take_turn()
    submit(analyst, QUICK)
    submit(analyst, QUICK)
    running = claim_next()
    assert cancel(Submission.objects.all()) == 2
    with pytest.raises(LeaseLost):
        running.finish(result_json="{}")
    assert sorted(Submission.objects.values_list("status", flat=True)) == ["cancelled", "cancelled", "done"]


def test_only_an_analysts_own_pending_jobs_count_towards_the_limit(analyst, job, settings):
    submit(User.objects.create_user("second"), QUICK)
    settings.JOB_PENDING_LIMIT = 3
    ensure_room(analyst, 2)
    with translation.override("es"), pytest.raises(TooManyJobs, match=r"hasta 3 .* tiene 1, .* agregaría 3"):
        ensure_room(analyst, 3)
    cancel(Submission.objects.filter(owner=analyst))
    ensure_room(analyst, 3)
