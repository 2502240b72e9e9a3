package dev.nadir.server;

import dev.nadir.server.access.AccessPolicy;
import dev.nadir.server.jobs.DataFolder;
import dev.nadir.server.jobs.HttpVocabulary;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.jobs.StateFolder;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Makes the beans that come from the configuration or from the command.
 *
 * <p>The command runs before Quarkus starts, so it cannot supply a bean in the usual way. It leaves
 * its {@link ServerInputs} in the one static field here, and everything else is injected.
 */
final class ServerBeans {
  private static volatile @Nullable ServerInputs handedOver;

  private ServerBeans() {}

  /** Must be called before Quarkus starts. */
  static void handOver(ServerInputs inputs) {
    handedOver = inputs;
  }

  @Produces
  @Singleton
  static ServerInputs inputs() {
    return Objects.requireNonNull(handedOver, "only Server.serve can start the server");
  }

  @Produces
  @Singleton
  static ModelPool models(ServerInputs inputs) {
    return inputs.models();
  }

  @Produces
  @Singleton
  static HttpVocabulary vocabulary(ServerInputs inputs) {
    return new HttpVocabulary(inputs.optionVocabulary());
  }

  @Produces
  @Singleton
  static DataFolder dataFolder(ServerConfig config) {
    return new DataFolder(config.dataFolder().orElse(null));
  }

  @Produces
  @Singleton
  static StateFolder stateFolder(ServerConfig config) {
    return new StateFolder(config.stateFolder());
  }

  @Produces
  @Singleton
  static AccessPolicy accessPolicy(ServerConfig config, ServerInputs inputs) {
    return new AccessPolicy(
        config.host(),
        config.address(),
        inputs.tls(),
        config.stateFolder(),
        inputs.models().serverOptions().listener());
  }
}
