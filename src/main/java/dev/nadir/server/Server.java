package dev.nadir.server;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.server.access.StoredToken;
import dev.nadir.server.jobs.DataFolder;
import dev.nadir.server.jobs.StateFolder;
import dev.nadir.system.Installation;
import dev.nadir.system.WorkerPool;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.QuarkusBindException;
import java.net.SocketException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Starts the server. This is the only place that starts Quarkus, so no other command pays for its
 * start-up. A process can have one server.
 */
public final class Server {
  /** A class that only Quarkus's own build step generates. */
  private static final String GENERATED_APPLICATION = "/io/quarkus/runner/ApplicationImpl.class";

  private Server() {}

  /** Serves until {@link ServerInputs#whileUp} returns, and throws whatever that throws. */
  public static void serve(ServerSettings settings, ServerInputs inputs) {
    Map<String, String> properties = settings.toProperties(inputs.tls().isPresent());
    requireUsableFolders(settings);
    if (Server.class.getResource(GENERATED_APPLICATION) == null && !Installation.isNativeImage()) {
      throw new NadirException("this build has no server; run './nadir serve' from a checkout");
    }
    properties.forEach(System::setProperty);
    // Quarkus's logging would otherwise ask a name server for this machine's name.
    System.setProperty("jboss.qualified.host.name", "localhost");
    // The engine opens in the background while Quarkus starts.
    inputs.models().startOpeningDefault();

    CompletableFuture<Void> outcome = new CompletableFuture<>();
    ServerBeans.handOver(reportingFailureTo(outcome, inputs));
    Quarkus.run(
        ServerLifecycle.class,
        (exitCode, failure) -> {
          if (failure == null) {
            outcome.complete(null);
          } else {
            outcome.completeExceptionally(explainFailedStart(failure, settings));
          }
        });
    WorkerPool.await(outcome);
  }

  /** Opens each folder once, so that a bad one is refused before Quarkus and the model load. */
  private static void requireUsableFolders(ServerSettings settings) {
    new DataFolder(settings.dataFolder());
    new StateFolder(settings.stateFolder()).close();
    if (settings.renewsToken()) {
      StoredToken.forget(settings.stateFolder());
    }
  }

  /** Keeps the command's own failures from Quarkus, which would take them for a failed start. */
  private static ServerInputs reportingFailureTo(
      CompletableFuture<Void> outcome, ServerInputs inputs) {
    return new ServerInputs(
        inputs.models(),
        inputs.liveView(),
        inputs.tls(),
        inputs.optionVocabulary(),
        address -> {
          try {
            inputs.whileUp().accept(address);
          } catch (RuntimeException | Error e) {
            outcome.completeExceptionally(e);
          }
        });
  }

  private static NadirException explainFailedStart(Throwable failure, ServerSettings settings) {
    Throwable cause = failure;
    while (!(cause instanceof NadirException) && cause.getCause() != null) {
      cause = cause.getCause();
    }
    if (cause instanceof NadirException explained) {
      return explained;
    }
    if (cause instanceof QuarkusBindException || cause instanceof SocketException) {
      return new BadInputException(
          settings.host() + " port " + settings.port(),
          Message.of(
              "cannot be listened on (",
              cause,
              "); choose another ",
              Setting.HOST,
              " or ",
              Setting.PORT),
          failure);
    }
    return new NadirException("the server cannot start: " + cause, failure);
  }
}
