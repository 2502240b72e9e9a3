package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.core.SegmentationCore;
import dev.nadir.flight.FlightRun;
import dev.nadir.flight.GroundStation;
import dev.nadir.message.Note;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.OpenCv;
import dev.nadir.server.Server;
import dev.nadir.server.ServerInputs;
import dev.nadir.server.ServerSettings;
import dev.nadir.server.access.TlsFiles;
import dev.nadir.server.jobs.ModelPool;
import dev.nadir.server.jobs.TaughtModels;
import dev.nadir.server.live.LiveMap;
import dev.nadir.server.live.LiveView;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.system.WorkerPool;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code nadir serve}: runs the server until a signal stops it. */
@Command(
    name = "serve",
    description = {
      "Serve a map page and an HTTP API, with no need of the internet.",
      "Ctrl-C or SIGTERM stops it."
    })
final class ServeCommand implements Runnable {
  @Parameters(
      arity = "0..1",
      paramLabel = "SOURCE",
      description = "A source, as 'run' takes it, to show live.")
  private @Nullable String sourceName;

  @Option(
      names = "--host",
      order = -5,
      paramLabel = "H",
      description =
          "The address to listen on. Default: 127.0.0.1. Any other than loopback needs the printed"
              + " token.")
  private String host = "127.0.0.1";

  @Option(
      names = "--port",
      order = -4,
      paramLabel = "N",
      description = "Default: 8080. 0 takes a free one.")
  private int port = 8080;

  @Option(
      names = "--data",
      order = -3,
      paramLabel = "DIR",
      description = "Offer the images under this folder, to be mapped in place.")
  private @Nullable Path dataFolder;

  @Option(
      names = "--state",
      order = -2,
      paramLabel = "DIR",
      description = "Where jobs are kept. Default: ~/.local/state/nadir.")
  private @Nullable Path stateFolder;

  @Option(
      names = "--max-upload",
      order = -1,
      paramLabel = "MB",
      description = "The largest upload. Default: 4096.")
  private int maxUploadMb = 4096;

  @Option(
      names = "--new-token",
      order = 0,
      description = "Replace the token, which locks out every device that has the old one.")
  private boolean renewsToken;

  @Option(
      names = "--tls-cert",
      order = 0,
      paramLabel = "FILE",
      description = "Speak HTTPS, with this certificate, in PEM form.")
  private @Nullable Path certificate;

  @Option(
      names = "--tls-key",
      order = 0,
      paramLabel = "FILE",
      description = "Its private key. Default: in the certificate's file.")
  private @Nullable Path privateKey;

  @Mixin private RunFlags flight;
  @Mixin private SegmentFlags segmentFlags;
  @Mixin private Console console;

  /**
   * What {@code --json} prints once the server listens. {@code url} is the first of {@code urls}.
   */
  record Announcement(String url, @Nullable String token, String state, List<String> urls) {}

  @Override
  public void run() {
    Path jobsFolder = stateFolder != null ? stateFolder : defaultStateFolder();
    ServerSettings settings =
        new ServerSettings(host, port, dataFolder, jobsFolder, maxUploadMb, renewsToken);
    Optional<TlsFiles> tls = readTlsFiles();
    if (sourceName == null) {
      flight.refuseWithoutSource();
    }
    if (flight.printsLog()) {
      throw new BadInputException("-o - goes only with 'nadir run'; name a folder");
    }
    Model model = segmentFlags.model(console);
    SegmentOptions options = segmentFlags.options(console);
    FrameSource source =
        sourceName == null ? null : flight.openSource(sourceName, options.readOptionsFor(model));
    boolean isOnTheGround = source == null && flight.hasAutopilot();
    Path mapFolder = Objects.requireNonNullElse(flight.folder(), jobsFolder.resolve(".radio"));
    LiveView live =
        source == null && !isOnTheGround
            ? null
            : new LiveView(
                source == null ? null : source.name(),
                isOnTheGround || flight.joinsFrames() ? new LiveMap(mapFolder) : null,
                FlagVocabulary.FLAGS);
    if (live != null) {
      Optional.ofNullable(flight.folder()).ifPresent(live::recall);
    }
    try (ModelPool models = new ModelPool(model, options, new TaughtModels(jobsFolder));
        GroundStation ground =
            isOnTheGround && live != null
                ? flight.openGroundStation(mapFolder, note -> warn(note, live))
                : null) {
      Consumer<ServerInputs.Address> whileUp =
          address -> {
            Announcement announcement =
                new Announcement(
                    address.urls().get(0), address.token(), jobsFolder.toString(), address.urls());
            runUntilStopped(announcement, models, source, live);
          };
      Server.serve(
          settings,
          new ServerInputs(models, Optional.ofNullable(live), tls, FlagVocabulary.FLAGS, whileUp));
    }
  }

  private Optional<TlsFiles> readTlsFiles() {
    if (certificate == null && privateKey != null) {
      throw new BadInputException("--tls-key needs --tls-cert");
    }
    return Optional.ofNullable(certificate)
        .map(file -> new TlsFiles(file, Objects.requireNonNullElse(privateKey, file)));
  }

  /** The addresses, and for a tablet's camera a QR code of the first. */
  private static String whereToOpen(Announcement announcement) {
    List<String> lines = new ArrayList<>(List.of("Nadir is at " + announcement.url()));
    announcement.urls().stream().skip(1).forEach(url -> lines.add("         or " + url));
    if (announcement.token() != null) {
      lines.addAll(TerminalQrCode.lines(announcement.url(), ProgressBar.standardErrorIsTerminal()));
    }
    return String.join(System.lineSeparator(), lines);
  }

  /** Returns at a signal, and throws if the default model cannot be opened. */
  private void runUntilStopped(
      Announcement announcement,
      ModelPool models,
      @Nullable FrameSource source,
      @Nullable LiveView live) {
    CompletableFuture<Void> stopRequested = new CompletableFuture<>();
    try (StopSignals signals = new StopSignals();
        ServiceWatchdog watchdog =
            new ServiceWatchdog(() -> models.openCores().values().stream())) {
      signals.onStop(() -> stopRequested.complete(null));
      console.announce(
          announcement, whereToOpen(announcement), "Jobs are kept in " + announcement.state());
      CompletableFuture<SegmentationCore> core = models.defaultCore();
      WorkerPool.await(CompletableFuture.anyOf(stopRequested, core));
      if (source != null && live != null && !stopRequested.isDone()) {
        showLive(source, core.join(), live, signals);
      }
      // Loading OpenCV now spares the first request that wait.
      OpenCv.load();
      WorkerPool.await(stopRequested);
    }
  }

  /**
   * Segments a source's frames into the live view. The page stays up when the source ends or fails.
   */
  private void showLive(
      FrameSource source, SegmentationCore core, LiveView live, StopSignals signals) {
    try {
      FlightRun run = flight.newRun(source, note -> warn(note, live));
      signals.onStop(run::stop);
      run.run(() -> core, live::follow);
      live.end("The source has ended.");
    } catch (NadirException e) {
      console.warn(Console.wording(e));
      live.end(e);
    }
  }

  private void warn(Note note, LiveView live) {
    console.note(note);
    live.showWarning(note);
  }

  /** Where the XDG Base Directory specification puts a program's state. */
  private static Path defaultStateFolder() {
    String stateHome = Objects.requireNonNullElse(System.getenv("XDG_STATE_HOME"), "");
    if (!stateHome.isEmpty()) {
      return Path.of(stateHome, "nadir");
    }
    String home =
        Objects.requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home"));
    if (!Files.isDirectory(Path.of(home))) {
      throw new BadInputException(
          "there is no home folder to keep jobs in; name a folder with --state DIR");
    }
    return Path.of(home, ".local", "state", "nadir");
  }
}
