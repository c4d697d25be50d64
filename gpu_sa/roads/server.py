"""An OSRM or a Valhalla server: which of them it is, and what its refusals mean."""

from dataclasses import dataclass
from typing import Any

from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import BackendError, InputError
from gpu_sa.model.messages import quoted
from gpu_sa.roads import osrm, valhalla
from gpu_sa.roads.address import Address
from gpu_sa.roads.connection import request
from gpu_sa.roads.router import Profile, Router, TooBig

STATUS_SECONDS, ANSWER_SECONDS = 10.0, 60.0
_MOST_PLACES = 100  # OSRM's default limit. Its URL then stays under the 8 kB that proxies take.
_TOO_LONG = (413, 414, 431)
_HINTS = {
    401: "Give the credentials in the URL",
    403: "Check the credentials in the URL",
    404: "Give the base URL of an OSRM or Valhalla server, without a service such as /table",
}


@dataclass(frozen=True)
class Server:
    address: Address
    profile: Profile

    @property
    def name(self) -> str:
        return str(self.address)

    @property
    def identity(self) -> str:
        return self.address.identity

    def router(self, anchors: Floats) -> Router:
        status = request(self.address, self.address.target("status"), None, STATUS_SECONDS).document
        # Only Valhalla has that service. Where it is turned off, the refusal gives Valhalla away.
        if isinstance(status, dict) and status.keys() & {"version", "error_code"}:
            return valhalla.Valhalla(self.name, self._to_valhalla, self.profile, _MOST_PLACES)
        if self.profile != "car":
            raise InputError(
                f"{self.name} is no Valhalla server, and an OSRM server would ignore --profile "
                f"{self.profile}: it has only the profile that it was built with. If that is the "
                "right one, leave the option out"
            )
        return osrm.Osrm(self.name, self._to_osrm, anchors, _MOST_PLACES)

    def _to_valhalla(self, action: str, body: dict[str, Any]) -> Any:
        return self._ask(self.address.target(action), body)

    def _to_osrm(
        self, service: str, coordinates: list[tuple[float, float]], options: dict[str, Any]
    ) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in coordinates)
        query = "&".join(f"{name}={_in_url(name, value)}" for name, value in options.items())
        return self._ask(self.address.target(f"{service}/v1/driving/{places}", query), None)

    def _ask(self, target: str, body: object) -> Any:
        status, document = request(self.address, target, body, ANSWER_SECONDS)
        fields = document if isinstance(document, dict) else {}
        if status == 200 and fields.get("code", "Ok") == "Ok":
            return document
        if status in _TOO_LONG:
            kind: type[BackendError] = TooBig
        elif "error_code" in fields:
            kind = valhalla.refusal(str(fields["error_code"]))
        else:
            kind = osrm.refusal(str(fields.get("code")))
        # OSRM's words on a URL that it cannot read quote a piece of it, which may be of a key.
        is_garbled = fields.get("code") in ("InvalidUrl", "InvalidQuery")
        said = not is_garbled and (fields.get("message") or fields.get("error"))
        cause = f"{self.name}: it refused a request, with HTTP {status}"
        if said := said or fields.get("code"):
            cause += f": {quoted(self.address.without_secrets(str(said)), width=200)}"
        hint = _HINTS.get(404 if is_garbled else status)
        raise kind(f"{cause}. {hint}" if hint else cause)


def _in_url(name: str, value: object) -> str:
    if isinstance(value, list):
        return ("," if name == "annotations" else ";").join(map(str, value))
    return str(value).lower()
