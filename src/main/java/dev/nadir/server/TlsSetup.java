package dev.nadir.server;

import dev.nadir.server.access.TlsFiles;
import io.quarkus.vertx.http.HttpServerOptionsCustomizer;
import io.vertx.core.http.HttpServerOptions;
import jakarta.inject.Singleton;
import java.util.Optional;

/** Gives the HTTPS server the user's certificate, if there is one. */
@Singleton
final class TlsSetup implements HttpServerOptionsCustomizer {
  private final Optional<TlsFiles> tls;

  TlsSetup(ServerInputs inputs) {
    tls = inputs.tls();
  }

  @Override
  public void customizeHttpsServer(HttpServerOptions options) {
    tls.ifPresent(files -> files.applyTo(options));
  }
}
