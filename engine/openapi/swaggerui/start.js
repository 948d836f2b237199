"use strict";

(async () => {
  const ui = document.getElementById("ui");
  const segments = location.pathname.split("/").filter(Boolean);
  const root = [location.origin, ...segments.slice(0, segments.length - Number(ui.dataset.depth))].join("/");
  const url = root + ui.dataset.document;
  try {
    const response = await fetch(url, { headers: { Accept: "application/json" } });
    if (!response.ok) throw new Error("status " + response.status);
    const spec = await response.json();
    // The document knows of no mount's prefix, and its BaseURL may be that of production.
    spec.servers = [{ url: root }];
    document.title = spec.info?.title || document.title;
    SwaggerUIBundle({ domNode: ui, spec, queryConfigEnabled: false, validatorUrl: null, tryItOutEnabled: true });
  } catch (error) {
    ui.textContent = `The document ${url} cannot be loaded: ${error.message}`;
  }
})();
