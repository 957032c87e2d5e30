// Starts the page at /api/docs/, which may hold no inline script.
SwaggerUIBundle({
  url: "/api/v1/schema/",
  dom_id: "#reference",
  deepLinking: true,
  docExpansion: "none",
  filter: true,
  validatorUrl: null,
  requestInterceptor(request) {
    const token = document.cookie.match(/(?:^|; )[\w-]*csrftoken=([^;]+)/)?.[1];
    if (token) request.headers["X-CSRFToken"] = token;
    return request;
  },
});
