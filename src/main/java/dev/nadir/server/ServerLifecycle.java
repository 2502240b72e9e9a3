package dev.nadir.server;

import dev.nadir.server.access.AccessPolicy;
import dev.nadir.server.jobs.JobQueue;
import dev.nadir.server.jobs.JobViewer;
import dev.nadir.server.jobs.StateFolder;
import dev.nadir.server.lessons.Lessons;
import io.quarkus.runtime.QuarkusApplication;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import org.eclipse.microprofile.config.Config;

/** What happens as Quarkus starts, while it is up, and as it stops. */
@Singleton
final class ServerLifecycle implements QuarkusApplication {
  private final ServerInputs inputs;
  private final Config config;
  private final AccessPolicy access;
  private final StateFolder state;
  private final JobQueue jobs;
  private final JobViewer viewer;
  private final Lessons lessons;

  ServerLifecycle(
      ServerInputs inputs,
      Config config,
      AccessPolicy access,
      StateFolder state,
      JobQueue jobs,
      JobViewer viewer,
      Lessons lessons) {
    this.lessons = lessons;
    this.inputs = inputs;
    this.config = config;
    this.access = access;
    this.state = state;
    this.jobs = jobs;
    this.viewer = viewer;
  }

  void onStart(@Observes StartupEvent event) {
    jobs.resume();
  }

  /** Quarkus calls this once it listens, and stops when this returns. */
  @Override
  public int run(String... arguments) {
    // By now Quarkus has replaced a port of 0 with the one that it took.
    int port =
        config.getValue(
            inputs.tls().isPresent() ? "quarkus.http.ssl-port" : "quarkus.http.port",
            Integer.class);
    inputs.whileUp().accept(new ServerInputs.Address(access.pageUrls(port), access.token()));
    return 0;
  }

  void onStop(@Observes ShutdownEvent event) {
    jobs.close();
    viewer.close();
    lessons.close();
    state.close();
  }
}
