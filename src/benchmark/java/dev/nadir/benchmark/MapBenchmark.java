package dev.nadir.benchmark;

import dev.nadir.json.Json;
import dev.nadir.mavlink.Companion;
import dev.nadir.mavlink.MessageType;
import dev.nadir.mavlink.link.LinkAddress;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** Measures what {@code run --map} costs a live frame, and how it grows with a flight. */
record MapBenchmark(Scoreboard board) {
  private static final int LIVE_SECONDS = 30;
  private static final int FRAMES_PER_STRIP = 24;
  private static final int SHORT_FLIGHT_FRAMES = 30;
  private static final double DEGREES_PER_METRE = 1 / 111_000.0;

  void run() throws Exception {
    List<Double> ratios = new ArrayList<>();
    for (int round = 0; round < board.rounds(); round++) {
      ratios.add(liveAgeMs(List.of("--map")) / liveAgeMs(List.of()));
    }
    board.expectAtMost(
        "A live frame's age with a map, against without",
        Scoreboard.printMedian(
            "With, against without", "", ratios.stream().mapToDouble(Double::doubleValue)),
        1.2);
    TimedRun shorter = survey(SHORT_FLIGHT_FRAMES);
    TimedRun longer = survey(10 * SHORT_FLIGHT_FRAMES);
    board.expectAtMost(
        "Memory for a flight ten times as long", longer.peakMb() / shorter.peakMb(), 1.5);
    board.expectAtMost("Its time for each frame", longer.seconds() / shorter.seconds() / 10, 1);
  }

  private static String freeAddress() throws IOException {
    try (DatagramSocket free = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      return "127.0.0.1:" + free.getLocalPort();
    }
  }

  /** The mean age on a 1080p stream at 5 cm a pixel, from an aircraft that flies at 6.7 m/s. */
  private static double liveAgeMs(List<String> options) throws Exception {
    Path folder = Files.createTempDirectory(Commands.WORK_FOLDER, "map");
    String video = "udp://" + freeAddress();
    String link = freeAddress();
    Process sender =
        new ProcessBuilder(
                Commands.words(
                    Commands.split("ffmpeg -nostdin -v error -re -stream_loop -1 -i"),
                    StreamBenchmark.flightVideo(1920, 1080, 300),
                    Commands.split("-c copy -f mpegts"),
                    video + "?pkt_size=1316"))
            .inheritIO()
            .start();
    try (Companion autopilot =
        new Companion(
            LinkAddress.parse("udpout:" + link),
            Companion.Role.GROUND,
            null,
            Integer.MAX_VALUE / 2,
            note -> {})) {
      long startNs = System.nanoTime();
      autopilot.addSender(() -> sendPose(autopilot, (System.nanoTime() - startNs) / 1e9));
      Process nadir =
          new ProcessBuilder(
                  Commands.words(
                      "./nadir",
                      "run",
                      video,
                      "-o",
                      folder,
                      "--mavlink",
                      "udpin:" + link,
                      Commands.split("--backend cpu --fov 80 --delay 0"),
                      options))
              .redirectErrorStream(true)
              .redirectOutput(folder.resolve("log").toFile())
              .start();
      Thread.sleep(1000L * LIVE_SECONDS);
      nadir.destroy();
      nadir.waitFor();
    } finally {
      sender.destroy();
    }
    // The first frames wait for the compiler.
    double[] agesMs =
        Files.readAllLines(folder.resolve("frames.jsonl")).stream()
            .map(line -> Json.tree(line).orElseThrow())
            .filter(line -> line.has("footprint"))
            .skip(30)
            .mapToDouble(line -> line.required("ageMs").asDouble())
            .toArray();
    Scoreboard.printMedian("Age " + options, "ms", Arrays.stream(agesMs));
    return Arrays.stream(agesMs).average().orElseThrow();
  }

  /** Plays a level aircraft, 57 m up, whose heartbeat is ArduPilot's. */
  private static void sendPose(Companion link, double seconds) {
    int bootMs = (int) (1000 * seconds);
    link.trySend(MessageType.HEARTBEAT, MessageType.HEARTBEAT.newPayload().put(5, (byte) 3));
    link.trySend(MessageType.ATTITUDE, MessageType.ATTITUDE.newPayload().putInt(bootMs));
    link.trySend(
        MessageType.GLOBAL_POSITION_INT,
        MessageType.GLOBAL_POSITION_INT
            .newPayload()
            .putInt(bootMs)
            .putInt((int) (1e7 * (1 - 6 * seconds * DEGREES_PER_METRE)))
            .putInt((int) (1e7 * (9 + 3 * seconds * DEGREES_PER_METRE)))
            .putInt(0)
            .putInt(57_000));
  }

  /** Maps a video of strips over real imagery at 10 cm a pixel, with a frame every 20 m. */
  private static TimedRun survey(int frames) throws Exception {
    Path video = Commands.WORK_FOLDER.resolve("survey-" + frames + ".mp4");
    String crop =
        "crop=1280:720:200*mod(n\\,%d):400*floor(n/%d)"
            .formatted(FRAMES_PER_STRIP, FRAMES_PER_STRIP);
    TimedRun.execute(
        Commands.words(
            "ffmpeg",
            "-y",
            "-i",
            Commands.mosaicPicture(6000),
            "-vf",
            "format=yuv420p,loop=" + frames + ":1,setpts=N/TB," + crop,
            "-frames:v",
            frames,
            Commands.split("-r 1 -c:v libx264 -preset veryfast"),
            video));
    StringBuilder cues = new StringBuilder();
    for (int frame = 0; frame < frames; frame++) {
      cues.append(
          String.format(
              Locale.ROOT,
              "00:%02d:%02d,000 --> 00:%02d:%02d,999%n[latitude: %.7f] [longitude: %.7f] [rel_alt:"
                  + " 64] [gb_yaw: 0 gb_pitch: -90]%n%n",
              frame / 60,
              frame % 60,
              frame / 60,
              frame % 60,
              1 - 40 * Math.floorDiv(frame, FRAMES_PER_STRIP) * DEGREES_PER_METRE,
              9 + 20 * (frame % FRAMES_PER_STRIP) * DEGREES_PER_METRE));
    }
    Files.writeString(video.resolveSibling("survey-" + frames + ".srt"), cues);
    TimedRun run =
        TimedRun.execute(
            Commands.words(
                "./nadir",
                "run",
                video,
                "-o",
                Files.createTempDirectory(Commands.WORK_FOLDER, "map"),
                Commands.split("--map --json --backend cpu --fov 90")));
    System.out.printf(
        Locale.ROOT,
        "%d frames: %.1f s, %.0f MB, %s%n",
        frames,
        run.seconds(),
        run.peakMb(),
        Json.tree(run.output()).orElseThrow().required("map").required("matchedFrames").asInt()
            + " matched");
    return run;
  }
}
