"""Dash's background callback manager, for one machine or for a cluster."""

from dash import CeleryManager, DiskcacheManager

from qvar_web.jobs.callback import FollowsOrders
from qvar_web.jobs.desk import Desk
from qvar_web.jobs.local import LocalCrew
from qvar_web.settings import Settings


class LocalManager(FollowsOrders, DiskcacheManager):
    def __init__(self, settings: Settings) -> None:
        crew = LocalCrew()
        self.desk = Desk(crew, settings)
        super().__init__(crew.board.cache)


class ClusterManager(FollowsOrders, CeleryManager):
    def __init__(self, settings: Settings) -> None:
        from qvar_web.jobs.cluster import ClusterCrew, shared_token

        crew = ClusterCrew(settings)
        self.desk = Desk(crew, settings)
        self._secret = shared_token("signing-secret").encode()
        super().__init__(crew.celery)

    def get_or_create_signing_secret(self, generate: object) -> bytes:
        """Dash's own would expire from Redis, and web servers started apart would then differ."""
        return self._secret


def make_manager(settings: Settings) -> FollowsOrders:
    return ClusterManager(settings) if settings.redis else LocalManager(settings)
