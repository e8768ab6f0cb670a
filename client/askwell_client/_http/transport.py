"""The HTTP client, with the proxy and the certificates that this machine asks for."""

import os
import ssl
import sys
from urllib.parse import SplitResult

import httpx

from .._errors import ServerError, Unavailable
from .address import parse_address

_LOOPBACK = {"localhost", "127.0.0.1", "::1"}
_PROXY_VARIABLES = ("http_proxy", "https_proxy", "all_proxy", "no_proxy")


def open_http(address: SplitResult) -> httpx.Client:
    """Only the settings that bear on `address` are read, so no other one can fail."""
    # Loading the certificates is slow, and plain HTTP has no use for them.
    verify = address.scheme == "https" and _trusted_certificates()
    variable, proxy = _proxy(address)
    try:
        return httpx.Client(verify=verify, proxy=proxy, trust_env=False)
    except (ImportError, ValueError, httpx.InvalidURL) as error:
        needs_socks = isinstance(error, ImportError)
        cause = "needs `pip install httpx[socks]`" if needs_socks else "is no usable address"
        raise ServerError(
            f"the proxy in {variable} {cause}: mend that, or add {address.hostname} to NO_PROXY"
        ) from None


def explain(error: Exception, url: str) -> ServerError:
    """Why a request got no answer. Waiting does not mend a certificate, so that is no outage."""
    cause = str(error) or type(error).__name__
    if refusal := _certificate_refusal(error):
        return ServerError(
            f"the certificate of {url} is not trusted ({refusal}). If your organisation issued "
            "it, add its authority to the system's store, or set SSL_CERT_FILE to its PEM file"
        )
    proxies = ", ".join(name for name in os.environ if name.lower() in _PROXY_VARIABLES)
    is_local = url.startswith("http://") and parse_address(url).hostname in _LOOPBACK
    return Unavailable(
        f"cannot reach {url} ({cause}): check that `askwell-server serve` is running and that "
        "ASKWELL_URL is its address" + (f", and {proxies}" if proxies and not is_local else "")
    )


def _certificate_refusal(error: BaseException | None) -> str | None:
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return getattr(error, "verify_message", str(error)) if error else None


def _proxy(address: SplitResult) -> tuple[str, str | None]:
    """The setting that names the proxy for `address`, and that proxy."""
    # A campus proxy cannot reach this machine's loopback.
    if address.hostname in _LOOPBACK:
        return "", None
    import urllib.request

    proxies = urllib.request.getproxies()
    kind = address.scheme if address.scheme in proxies else "all"
    if kind not in proxies or urllib.request.proxy_bypass(address.netloc.rpartition("@")[2]):
        return "", None
    proxy = proxies[kind]
    names = (n for n, value in os.environ.items() if (n.lower(), value) == (f"{kind}_proxy", proxy))
    return next(names, "the system's settings"), proxy if "://" in proxy else f"http://{proxy}"


def _trusted_certificates() -> ssl.SSLContext:
    """Those that the environment names, or else the system's and the public ones."""
    for variable, keyword in (("SSL_CERT_FILE", "cafile"), ("SSL_CERT_DIR", "capath")):
        if path := os.environ.get(variable):
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            try:
                context.load_verify_locations(**{keyword: path})
            except OSError as error:
                raise ServerError(
                    f"{variable} is {path!r}, which gives no certificates ({error.strerror}): "
                    "name a PEM file, or unset it"
                ) from None
            return context
    if sys.platform == "darwin":
        import truststore  # OpenSSL cannot read the keychain

        context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    else:
        context = httpx.create_ssl_context()
        context.load_default_certs()
    return context
