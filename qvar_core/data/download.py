"""One file over HTTP, with a time limit, retries and a proxy."""

import time
from dataclasses import dataclass

import requests
import urllib3

from qvar_core.data.limits import check_file_size
from qvar_core.errors import InputError

_WORTH_RETRYING = (408, 425, 429, 500, 502, 503, 504)
_LONGEST_PAUSE = 30.0


@dataclass(frozen=True)
class Connection:
    """`timeout` limits each wait and each whole download. The pause doubles with each retry.

    Without `proxy`, HTTPS_PROXY, HTTP_PROXY and NO_PROXY apply, as does REQUESTS_CA_BUNDLE.
    """

    timeout: float = 60.0
    retries: int = 3
    proxy: str | None = None
    pause: float = 1.0


class DownloadError(InputError):
    """The network or the publisher failed, not the user."""


class _Passing(Exception):
    """A failure that another try may not meet."""


def download(url: str, connection: Connection) -> bytes:
    cause = ""
    for attempt in range(connection.retries + 1):
        if attempt:
            time.sleep(min(connection.pause * 2 ** (attempt - 1), _LONGEST_PAUSE))
        try:
            return _fetch(url, connection)
        except _Passing as failure:
            cause = str(failure)
    raise DownloadError(f"{url} {cause}, in {connection.retries + 1} attempt(s).")


def _fetch(url: str, connection: Connection) -> bytes:
    proxies = dict.fromkeys(("http", "https"), connection.proxy) if connection.proxy else None
    deadline = time.monotonic() + connection.timeout
    slow = f"did not answer within {connection.timeout:g} s"
    # The libraries' own messages are not passed on: they may hold a proxy's password.
    try:
        with requests.get(url, timeout=connection.timeout, proxies=proxies, stream=True) as reply:
            if reply.status_code in _WORTH_RETRYING:
                raise _Passing(f"answered HTTP {reply.status_code}")
            if reply.status_code != 200:
                raise DownloadError(f"{url} answered HTTP {reply.status_code}.")
            content = bytearray()
            # read1 returns what has come, so a trickle cannot outlast the deadline.
            while chunk := reply.raw.read1(2**16, decode_content=True):
                content += chunk
                check_file_size(len(content))
                if time.monotonic() > deadline:
                    raise _Passing(slow)
            return bytes(content)
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise _Passing(slow) from None
    except requests.exceptions.ProxyError:
        raise _Passing("could not be reached through the proxy") from None
    except requests.exceptions.SSLError:
        raise DownloadError(
            f"The certificate of {url} was not accepted. If your network inspects traffic, set "
            "REQUESTS_CA_BUNDLE to its certificate file."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{url}, or the proxy, is not an http or https address.") from None
    except (OSError, urllib3.exceptions.HTTPError):
        raise _Passing("could not be reached, or broke off") from None
