"""Who may talk to the monitor."""

import ipaddress
import re
import secrets
import socket
from email.message import Message
from http import HTTPStatus

from ...errors import InputError

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")


class RefusedError(InputError):
    """A request that is turned away with a status of its own."""

    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


def is_loopback(host: str) -> bool:
    """Say whether only this computer can reach an address."""
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


class Guard:
    """Host stops DNS rebinding, Origin stops other sites' pages, and the token stops strangers."""

    def __init__(self, host: str, with_token: bool = False) -> None:
        needs_token = with_token or not is_loopback(host)
        self.token = secrets.token_urlsafe(18) if needs_token else None
        own = socket.gethostname().lower()
        self._names = {host.lower(), own, f"{own}.local"} if needs_token else set()
        # Browsers share cookies between ports, and two monitors must not take each other's.
        self._cookie_name = f"dicrotic-{secrets.token_hex(4)}"

    @property
    def cookie(self) -> str:
        """Give the header value that lets a browser drop the token from its address bar."""
        return f"{self._cookie_name}={self.token}; Path=/; HttpOnly; SameSite=Strict"

    def check(self, headers: Message, path: str, url_token: str) -> None:
        """Raise unless the request may be answered."""
        hosts = [host.lower() for host in headers.get_all("Host", [])]
        if len(hosts) != 1 or not self._knows(hosts[0]):
            raise RefusedError(
                HTTPStatus.FORBIDDEN, "Unknown host name; use the address that dicrotic printed."
            )
        own_origin = f"http://{hosts[0]}"
        foreign = headers.get("Origin", own_origin).lower() != own_origin
        # Another site may link to the page, but load nothing of it.
        embedded = headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        if foreign or (embedded and path != "/"):
            raise RefusedError(
                HTTPStatus.FORBIDDEN, "Other sites may not use the monitor; open its own page."
            )
        if self.token and not any(
            secrets.compare_digest(offer.encode(errors="replace"), self.token.encode())
            for offer in (url_token, *self._cookies(headers))
        ):
            raise RefusedError(
                HTTPStatus.UNAUTHORIZED,
                "This monitor needs its token; open the whole address that dicrotic printed.",
            )

    def _knows(self, host: str) -> bool:
        if not (found := _HOST.fullmatch(host)):
            return False
        name = found[1] or found[2]
        # Only a name can be rebound, so with a token any of this computer's numbers will do.
        return is_loopback(name) or name in self._names or bool(self.token and _address(name))

    def _cookies(self, headers: Message) -> list[str]:
        pairs = (pair.strip().partition("=") for pair in headers.get("Cookie", "").split(";"))
        return [value for name, _, value in pairs if name == self._cookie_name]


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
