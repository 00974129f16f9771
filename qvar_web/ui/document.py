"""The HTML document round the dashboard."""

from pathlib import Path

import plotly
from dash import Dash, _dash_renderer
from dash.fingerprint import build_fingerprint

PRODUCT = "Disaster Tail Risk"
_PACKAGE = Path(__file__).parents[1]
# A wheel carries the assets inside the package, and a checkout beside it.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
_PLOTLY = "package_data/plotly.min.js"
PLOTLY_FILE = Path(plotly.__file__).parent / _PLOTLY


def write_document(app: Dash) -> None:
    """Name the language and the icon, and tell `assets/plotly_loader.js` where Plotly is."""
    # Mantine's components need React 19, which Dash carries but does not choose by itself.
    _dash_renderer._set_react_version("19.2.4")
    # Dash serves Plotly's bundle for its own graphs; a fingerprint lets browsers keep it.
    bundle = build_fingerprint(_PLOTLY, plotly.__version__, int(PLOTLY_FILE.stat().st_mtime))
    head = (
        f'<meta name="plotly" content="_dash-component-suites/plotly/{bundle}">'
        f'<link rel="icon" href="{app.get_asset_url("icon.svg")}">'
    )
    app.index_string = f"""<!DOCTYPE html>
<html lang="en">
<head>{{%metas%}}<title>{{%title%}}</title>{head}{{%css%}}</head>
<body>{{%app_entry%}}<div>{{%config%}}{{%scripts%}}{{%renderer%}}</div></body>
</html>"""
