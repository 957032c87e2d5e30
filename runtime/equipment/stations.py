"""Stations: the OPC UA servers that a controller talks to, and how it proves who it is."""

from enum import StrEnum
from urllib.parse import urlsplit

from pydantic import Field, SecretStr

from runtime.core.model import Model

DEFAULT_PORT = 4840


class Security(StrEnum):
    ENCRYPT = "encrypt"  # Signed and encrypted, with the strongest policy that the server offers.
    SIGN = "sign"
    NONE = "none"


class Login(StrEnum):
    ANONYMOUS = "anonymous"
    PASSWORD = "password"
    CERTIFICATE = "certificate"


class KeyPair(Model):
    """A certificate and its private key, both as PEM."""

    certificate: str
    key: SecretStr


class Station(Model):
    """Secrets print and serialise as stars, so a station is safe to log."""

    name: str = Field(min_length=1, max_length=256)
    address: str  # "opc.tcp://plc1:4840". Empty while an imported station has none yet.
    enabled: bool = True
    security: Security = Security.ENCRYPT
    trusted_certificate: str = ""  # PEM. The server must present exactly this one.
    identity: KeyPair | None = None  # Ours, as an application.
    login: Login = Login.ANONYMOUS
    username: str = ""
    password: SecretStr = SecretStr("")
    user_identity: KeyPair | None = None  # For a login by certificate. None: `identity`.
    timeout_ms: int = Field(default=2000, ge=500, le=60_000)  # Silent for this long, it has failed.
    sampling_ms: int = Field(default=50, ge=10, le=60_000)


def normal_address(text: str) -> str:
    """The address with its scheme and port filled in. Raises ValueError for anything else."""
    text = text.strip()
    try:
        parts = urlsplit(text if "://" in text else f"opc.tcp://{text}")
        port = parts.port
    except ValueError:
        raise ValueError("Write the address as opc.tcp://host:port, with a port up to 65535.") from None
    if parts.scheme != "opc.tcp" or not parts.hostname or any(each.isspace() for each in text) or port == 0:
        raise ValueError("Write the address as opc.tcp://host:port.")
    if parts.username is not None:
        raise ValueError("Give the user name and password in their own fields, not in the address.")
    return parts._replace(
        netloc=parts.netloc if port else f"{parts.netloc.rstrip(':')}:{DEFAULT_PORT}"
    ).geturl()
