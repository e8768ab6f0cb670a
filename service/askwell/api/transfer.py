"""Routes for importing and exporting."""

from askwell.api.routing import router_for

router = router_for("import and export")
