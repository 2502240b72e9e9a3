package dev.nadir.server;

import dev.nadir.json.Json;
import dev.nadir.server.access.AccessPolicy;
import io.quarkus.vertx.http.runtime.filters.Filters;
import io.vertx.core.http.Cookie;
import io.vertx.core.http.CookieSameSite;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import jakarta.ws.rs.core.Response.Status;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Applies the {@link AccessPolicy} to every request, including those for the page's files and for
 * Quarkus's own routes, and sets the security headers of every answer.
 */
@Singleton
final class RequestGuard {
  /** Above the priority of all of Quarkus's own filters, so that this one runs first. */
  private static final int PRIORITY = 10_000;

  private static final String CONTENT_SECURITY_POLICY =
      "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; form-action 'self';"
          + " frame-ancestors 'none'";

  /** What the page that asks for the token is made of. These files hold nothing secret. */
  private static final Set<String> OPEN_TO_ALL = Set.of("/icon.svg", "/style/base.css");

  private static final long COOKIE_SECONDS = Duration.ofDays(365).toSeconds();
  private final AccessPolicy access;

  RequestGuard(AccessPolicy access) {
    this.access = access;
  }

  void register(@Observes Filters filters) {
    filters.register(this::check, PRIORITY);
  }

  private void check(RoutingContext context) {
    HttpServerRequest request = context.request();
    context
        .response()
        .putHeader("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        .putHeader("X-Content-Type-Options", "nosniff")
        .putHeader("Referrer-Policy", "same-origin")
        .putHeader("Cross-Origin-Resource-Policy", "same-origin");
    String host = Objects.requireNonNullElse(request.getHeader("Host"), "");
    String origin = request.getHeader("Origin");
    if (!access.isOwnHost(host, request.localAddress().hostAddress())) {
      refuse(
          context, Status.FORBIDDEN, "this server does not answer to that Host; use its address");
    } else if (origin != null && !origin.equalsIgnoreCase(request.scheme() + "://" + host)) {
      refuse(context, Status.FORBIDDEN, "pages of other sites may not use this server");
    } else if (isPageLinkWithToken(request)) {
      moveTokenToCookie(context);
    } else if (hasAccess(request) || OPEN_TO_ALL.contains(request.path())) {
      context.next();
    } else if (request.path().equals("/")
        && String.valueOf(request.getHeader("Accept")).contains("text/html")) {
      askForToken(context);
    } else {
      context.response().putHeader("WWW-Authenticate", "Bearer");
      refuse(
          context,
          Status.UNAUTHORIZED,
          "open the address that 'nadir serve' printed, or send its token as 'Authorization: Bearer"
              + " TOKEN'");
    }
  }

  /** Whether this is the link that the server printed, {@code /?token=...}. */
  private boolean isPageLinkWithToken(HttpServerRequest request) {
    return access.token() != null
        && request.path().equals("/")
        && access.acceptsToken(tokenInQuery(request));
  }

  private static String tokenInQuery(HttpServerRequest request) {
    // People type it with spaces or capitals, or paste the whole address into the field.
    String typed =
        Objects.requireNonNullElse(request.query(), "")
            .toLowerCase(Locale.ROOT)
            .replaceAll("\\+|%20", "");
    Matcher token = Pattern.compile("token(?:=|%3d)([0-9a-f]+)(?=$|[&%])").matcher(typed);
    return token.find() ? token.group(1) : "";
  }

  private static void askForToken(RoutingContext context) {
    boolean hasTried = String.valueOf(context.request().query()).contains("token=");
    try (InputStream file =
        RequestGuard.class.getResourceAsStream("/META-INF/resources/sign-in.html")) {
      String page = new String(Objects.requireNonNull(file).readAllBytes(), StandardCharsets.UTF_8);
      context.request().resume();
      context
          .response()
          .setStatusCode(Status.UNAUTHORIZED.getStatusCode())
          .putHeader("WWW-Authenticate", "Bearer")
          .putHeader("Content-Type", "text/html; charset=utf-8")
          .end(hasTried ? page.replace("<p hidden ", "<p ") : page);
    } catch (IOException e) {
      context.fail(e);
    }
  }

  /** The redirect takes the token out of the browser's address bar. */
  private static void moveTokenToCookie(RoutingContext context) {
    HttpServerRequest request = context.request();
    Cookie cookie =
        Cookie.cookie(cookieName(request), tokenInQuery(request))
            .setHttpOnly(true)
            .setSecure(request.isSSL())
            .setMaxAge(COOKIE_SECONDS)
            .setSameSite(CookieSameSite.LAX)
            .setPath("/");
    context.response().addCookie(cookie);
    context.redirect("/");
  }

  /** Browsers share cookies between a host's ports, so each server uses a name of its own. */
  private static String cookieName(HttpServerRequest request) {
    return "nadir-" + request.localAddress().port();
  }

  private boolean hasAccess(HttpServerRequest request) {
    String bearerToken =
        Objects.requireNonNullElse(request.getHeader("Authorization"), "")
            .replaceFirst("(?i)^Bearer +", "");
    Cookie cookie = request.getCookie(cookieName(request));
    return access.acceptsToken(bearerToken)
        || (cookie != null && access.acceptsToken(cookie.getValue()));
  }

  private static void refuse(RoutingContext context, Status status, String detail) {
    // Quarkus pauses a request until a route reads it. Resuming lets the unread body be discarded.
    context.request().resume();
    context
        .response()
        .setStatusCode(status.getStatusCode())
        .putHeader("Content-Type", ProblemDocument.MEDIA_TYPE)
        .end(Json.write(ProblemDocument.forStatus(status.getStatusCode(), detail)));
  }
}
