"""What our HTML pages share: they hold their own figures, and need no network.

A template takes the common look with ``{% include "reporting/style.css" %}``.
"""

import base64
import io

import jinja2
from PIL import Image

# A plot of a few lines takes fewer bytes than this as a PNG, and so stays sharp.
_LARGEST_PNG = 80_000

# At this quality, out of 100, the loss cannot be seen in a map. The method, out of 6,
# says how hard the encoder tries: a higher one is slower and saves little.
_WEBP_QUALITY = 85
_WEBP_METHOD = 2


def template_environment() -> jinja2.Environment:
    """Return the loader of the package's templates, which escape all they are given."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader("isostasy", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def embed_image(png: bytes) -> str:
    """Return a PNG image as a data address, for the ``src`` of an ``img``.

    A large one is compressed with loss, so that the page can be mailed.
    """
    if len(png) <= _LARGEST_PNG:
        return f"data:image/png;base64,{base64.b64encode(png).decode()}"

    webp = io.BytesIO()
    with Image.open(io.BytesIO(png)) as image:
        opaque = image.convert("RGB")
    opaque.save(webp, "webp", quality=_WEBP_QUALITY, method=_WEBP_METHOD)
    return f"data:image/webp;base64,{base64.b64encode(webp.getvalue()).decode()}"
