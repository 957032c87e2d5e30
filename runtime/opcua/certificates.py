"""Making and reading the X.509 certificates that OPC UA applications show each other."""

import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID
from pydantic import SecretStr

from runtime.equipment.stations import KeyPair

VALID_YEARS = 10


@dataclass(frozen=True)
class Description:
    subject: str
    issuer: str
    application_uri: str
    hosts: list[str]
    valid_from: datetime
    valid_until: datetime
    sha1: str  # What most PLC tools call the thumbprint.
    sha256: str


def generate(name: str, application_uri: str, hosts: Sequence[str]) -> KeyPair:
    """A self-signed application certificate, with the extensions that OPC UA Part 6 asks for."""
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    subject = x509.Name(
        [
            x509.NameAttribute(NameOID.COMMON_NAME, name[:64]),
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, "Phaseline"),
        ]
    )
    names = [x509.UniformResourceIdentifier(application_uri), *(_host(each) for each in hosts)]
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_agreement=False,
        key_cert_sign=True,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    purposes = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH])
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=2))  # PLC clocks are often hours out.
        .not_valid_after(now + timedelta(days=365 * VALID_YEARS))
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(purposes, critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return _pair(certificate, key)


def _host(name: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(name))
    except ValueError:
        return x509.DNSName(name.encode("idna").decode())


def _pair(certificate: x509.Certificate, key: rsa.RSAPrivateKey) -> KeyPair:
    private = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return KeyPair(certificate=pem(certificate), key=SecretStr(private.decode()))


def load(data: str | bytes) -> x509.Certificate:
    """From PEM or DER. Of a chain, the first. Raises ValueError."""
    raw = data.encode() if isinstance(data, str) else data
    try:
        if b"-----BEGIN" in raw:
            return x509.load_pem_x509_certificate(raw)
        # Servers send their issuers too, back to back. A certificate's length is in its bytes 2 and 3.
        return x509.load_der_x509_certificate(raw[: 4 + int.from_bytes(raw[2:4], "big")])
    except (ValueError, x509.InvalidVersion):
        raise ValueError("This is not an X.509 certificate.") from None


def pem(certificate: x509.Certificate) -> str:
    return certificate.public_bytes(serialization.Encoding.PEM).decode()


def der(data: str | bytes) -> bytes:
    return load(data).public_bytes(serialization.Encoding.DER)


@lru_cache(maxsize=16)  # Checking a key takes tens of milliseconds, at each connection.
def private_key(text: str) -> rsa.RSAPrivateKey:
    try:
        key = serialization.load_pem_private_key(text.encode(), password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise ValueError("This is not a private key in PEM without a passphrase.") from None
    if not isinstance(key, rsa.RSAPrivateKey):
        raise ValueError("The key must be an RSA key.")
    return key


def key_pair(certificate: str, key: str) -> KeyPair:
    """Check that an uploaded certificate and key belong together. Raises ValueError."""
    loaded, private = load(certificate), private_key(key)
    if loaded.public_key() != private.public_key():
        raise ValueError("The key does not belong to the certificate.")
    return _pair(loaded, private)


def describe(data: str | bytes) -> Description:
    certificate = load(data)
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except (x509.ExtensionNotFound, x509.DuplicateExtension, ValueError):
        names = x509.SubjectAlternativeName([])
    addresses = [str(each) for each in names.get_values_for_type(x509.IPAddress)]
    return Description(
        subject=certificate.subject.rfc4514_string(),
        issuer=certificate.issuer.rfc4514_string(),
        application_uri=next(iter(names.get_values_for_type(x509.UniformResourceIdentifier)), ""),
        hosts=[*names.get_values_for_type(x509.DNSName), *addresses],
        valid_from=certificate.not_valid_before_utc,
        valid_until=certificate.not_valid_after_utc,
        sha1=certificate.fingerprint(hashes.SHA1()).hex().upper(),
        sha256=certificate.fingerprint(hashes.SHA256()).hex().upper(),
    )
