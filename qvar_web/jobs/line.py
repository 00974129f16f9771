"""The waiting line and its rules. It does no input or output, and is told the time.

A job is kept under its result's key, so identical requests share it. It lives for as long as
some order wants it, and an order lives for as long as its visitor keeps asking.
"""

from pydantic import BaseModel

from qvar_web.jobs.failures import BUSY, KILLED, Failure, JobError

# Estimated seconds on one core that part short jobs (lane 0) from medium (1) and long ones (2).
_LANE_SECONDS = (4, 60)
_MOST_ORDERS = 2000


class Job(BaseModel):
    analysis: str
    query: dict[str, str]
    seconds: float
    queued: float
    # The runner that has it, and when that runner last said so.
    owner: str | None = None
    heard: float = 0.0
    done: float = 0.0
    message: str = ""
    orphaned: bool = False
    # Whether, when it started, it was short and a visitor waited for it.
    is_urgent: bool = False

    @property
    def lane(self) -> int:
        return sum(self.seconds > limit for limit in _LANE_SECONDS)


class Order(BaseModel):
    """`shares` maps each job's key to its weight in the order's progress."""

    shares: dict[str, float]
    until: float
    # When its visitor last asked, and since when they have asked without a break.
    asked: float = 0.0
    since: float = 0.0
    visitor: str = ""
    ticket: int = 0
    background: bool = False
    withdrawn: bool = False
    failure: Failure | None = None


class Line(BaseModel):
    """`jobs` is in order of arrival. `heard` is the last sign of life from any runner."""

    jobs: dict[str, Job] = {}
    orders: dict[str, Order] = {}
    heard: float = 0.0

    def place(self, name: str, order: Order, jobs: dict[str, Job], room: int) -> None:
        """Raises `JobError` if a new job finds `room` others waiting in its lane."""
        new = {key: job for key, job in jobs.items() if key not in self.jobs}
        waiting = [job.lane for job in self._waiting(self._asked_for()).values()]
        is_full = any(waiting.count(job.lane) >= room for job in new.values())
        if not order.background and (is_full or len(self.orders) >= _MOST_ORDERS):
            raise JobError(BUSY)
        self.jobs.update(new)
        self.orders[name] = order

    def supersede(self, visitor: str, ticket: int) -> None:
        """Forget what a tab asked for before `ticket`. Its jobs stay until `tidy`."""
        self.orders = {
            name: order
            for name, order in self.orders.items()
            if order.visitor != visitor or order.ticket > ticket
        }

    def tidy(self, now: float, patience: float) -> None:
        """Drop lapsed orders and unwanted jobs, and take jobs back from silent runners."""
        for key, job in list(self.jobs.items()):
            if job.owner and now - job.heard > patience:
                # A job that has outlived two runners may be what kills them.
                if job.orphaned:
                    self.finish(key, KILLED)
                job.orphaned = True
                self.put_back(key)
        self.orders = {
            name: order
            for name, order in self.orders.items()
            if order.until > now
            and (not order.background or order.shares.keys() & self.jobs.keys())
        }
        wanted = {key for o in self.orders.values() if not o.failure for key in o.shares}
        self.jobs = {key: job for key, job in self.jobs.items() if key in wanted}

    def next_job(self, slots: int) -> str | None:
        """The job to start now. Default pages get a turn only when nothing else is there."""
        asked = self._asked_for()
        running = [job for job in self.jobs.values() if job.owner]
        if waiting := self._waiting(asked):
            return _first_that_fits(waiting, running, slots)
        return None if running else next(iter(self.jobs), None)

    def make_way(self, slots: int) -> None:
        """Put back a default page that holds a slot which a visitor could use."""
        asked = self._asked_for()
        theirs = [job for key, job in self.jobs.items() if job.owner and key in asked]
        if _first_that_fits(self._waiting(asked), theirs, slots) != self.next_job(slots):
            for key in self.jobs.keys() - asked:
                self.put_back(key)

    def start(self, key: str, owner: str, now: float) -> Job:
        job = self.jobs[key]
        job.owner, job.heard = owner, now
        job.is_urgent = job.lane == 0 and key in self._asked_for()
        return job

    def put_back(self, key: str) -> None:
        if job := self.jobs.get(key):
            job.owner, job.done, job.message = None, 0.0, ""

    def finish(self, key: str, failure: Failure | None) -> None:
        self.jobs.pop(key, None)
        for order in self.orders.values():
            if key in order.shares:
                order.failure = order.failure or failure

    def position(self, key: str) -> int:
        """From 1, among the waiting jobs of its lane."""
        lane = self.jobs[key].lane
        waiting = self._waiting(self._asked_for() | {key})
        return [k for k, job in waiting.items() if job.lane == lane].index(key) + 1

    def _asked_for(self) -> set[str]:
        orders = [o for o in self.orders.values() if not o.background and not o.failure]
        return {key for order in orders for key in order.shares}

    def _waiting(self, keys: set[str]) -> dict[str, Job]:
        return {key: job for key, job in self.jobs.items() if key in keys and not job.owner}


def _first_that_fits(waiting: dict[str, Job], running: list[Job], slots: int) -> str | None:
    """Jobs of lane n and above leave n slots to shorter ones, but may always have one."""

    def has_room(lane: int) -> bool:
        return sum(job.lane >= lane for job in running) < max(slots - lane, 1)

    fitting = [key for key, job in waiting.items() if all(map(has_room, range(job.lane + 1)))]
    # Lanes that must share a last slot take it shortest first; otherwise it is first come.
    return min(fitting, key=lambda key: max(waiting[key].lane - slots + 1, 0), default=None)
