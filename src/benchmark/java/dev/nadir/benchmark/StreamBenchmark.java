package dev.nadir.benchmark;

import static dev.nadir.benchmark.Commands.NATIVE_GSD;
import static dev.nadir.benchmark.Commands.TILING;
import static dev.nadir.benchmark.Commands.WORK_FOLDER;
import static dev.nadir.benchmark.Commands.mosaic;
import static dev.nadir.benchmark.Commands.segment;
import static dev.nadir.benchmark.Commands.split;
import static dev.nadir.benchmark.Commands.words;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.json.Json;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;

/** Measures {@code run} on a video file, and on a stream that is too fast for the engine. */
record StreamBenchmark(Scoreboard board) {
  /** A flight over real imagery, as H.264 at 30 FPS and 8 Mbit/s for 1080p. */
  static Path flightVideo(int width, int height, int frames) throws Exception {
    Path file = WORK_FOLDER.resolve("flight-" + height + "-" + frames + ".ts");
    if (!Files.exists(file)) {
      Path draft = WORK_FOLDER.resolve("draft.ts");
      TimedRun.execute(
          words(
              "ffmpeg",
              "-y",
              "-i",
              Commands.mosaicPicture(3000),
              "-vf",
              "format=yuv420p,loop="
                  + frames
                  + ":1,setpts=N/30/TB,crop="
                  + width
                  + ":"
                  + height
                  + ":2*n:4*n",
              "-frames:v",
              frames,
              "-b:v",
              4 * width * height,
              split("-r 30 -c:v libx264 -preset veryfast -bf 0 -g 30"),
              draft));
      Files.move(draft, file);
    }
    return file;
  }

  private static List<String> runCommand(Object source) {
    return words("./nadir", "run", source, split("--json --backend cpu"), NATIVE_GSD, TILING);
  }

  void videoFile() throws Exception {

    Map<String, List<String>> commands = new LinkedHashMap<>();
    commands.put("segment, 12000 px", segment(mosaic(12000)));
    commands.put("run, 1080p", runCommand(flightVideo(1920, 1080, 60)));
    commands.put("run, 480p", runCommand(flightVideo(854, 480, 400)));
    List<Double> rates = new ArrayList<>();
    board
        .runInTurns(commands)
        .forEach(
            (name, runs) ->
                rates.add(
                    Scoreboard.printMedian(
                        name,
                        "tiles/s",
                        runs.stream().mapToDouble(run -> run.jsonNumber("tilesPerSecond")))));
    board.expectAtLeast("1080p against segment", rates.get(1) / rates.get(0), 0.8);
    board.expectAtLeast("480p against segment", rates.get(2) / rates.get(0), 0.8);
  }

  void liveStream(int minutes) throws Exception {
    Path folder = Files.createTempDirectory(WORK_FOLDER, "live");
    Path clip = flightVideo(1920, 1080, 300);
    String address;
    try (DatagramSocket free = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      address = "udp://127.0.0.1:" + free.getLocalPort();
    }
    Process sender =
        new ProcessBuilder(
                words(
                    split("ffmpeg -nostdin -v error -re -stream_loop -1 -i"),
                    clip,
                    split("-c copy -f mpegts"),
                    address + "?pkt_size=1316"))
            .inheritIO()
            .start();
    Process nadir =
        new ProcessBuilder(words(runCommand(address), "-o", folder, "--masks"))
            .redirectOutput(ProcessBuilder.Redirect.INHERIT)
            .redirectError(folder.resolve("log").toFile())
            .start();
    double[] memoryMb = new double[60 * minutes];
    try {
      for (int second = 0; second < memoryMb.length; second++) {
        Thread.sleep(1000);
        memoryMb[second] = Machine.residentMb(nadir);
      }
      board.expectAtMost("Peak memory, MB", Machine.peakResidentMb(nadir), 1000);
    } finally {
      nadir.destroy();
      nadir.waitFor();
      sender.destroy();
    }
    checkLiveRun(Files.readAllLines(folder.resolve("frames.jsonl")), memoryMb);
  }

  /**
   * Checks that the run did not fall behind or grow. A frame's age is the time from its arrival to
   * its finished mask.
   */
  private void checkLiveRun(List<String> logLines, double[] memoryMb) {
    double[] agesMs = new double[logLines.size()];
    double[] finishedMs = new double[logLines.size()];
    for (int i = 0; i < logLines.size(); i++) {
      JsonNode line = Json.tree(logLines.get(i)).orElseThrow();
      agesMs[i] = line.required("ageMs").asDouble();
      finishedMs[i] = Instant.parse(line.required("time").asText()).toEpochMilli() + agesMs[i];
    }
    double[] gapsMs = new double[finishedMs.length - 1];
    Arrays.setAll(gapsMs, i -> finishedMs[i + 1] - finishedMs[i]);
    double firstAgeMs = Scoreboard.printMedian("Age, first quarter", "ms", quarter(agesMs, 0));
    double lastAgeMs = Scoreboard.printMedian("Age, last quarter", "ms", quarter(agesMs, 3));
    double gapMs = Scoreboard.printMedian("Between frames, last quarter", "ms", quarter(gapsMs, 3));
    board.expectAtMost("Age, last quarter against first", lastAgeMs / firstAgeMs, 1.2);
    board.expectAtMost("Age against the time between frames", lastAgeMs / gapMs, 2.5);
    board.expectAtMost(
        "Memory, last quarter against first",
        Scoreboard.printMedian("Memory, last quarter", "MB", quarter(memoryMb, 3))
            / Scoreboard.printMedian("Memory, first quarter", "MB", quarter(memoryMb, 0)),
        1.1);
  }

  /** One quarter of the values; the index is from 0 to 3. */
  private static DoubleStream quarter(double[] values, int index) {
    return Arrays.stream(values, index * values.length / 4, (index + 1) * values.length / 4);
  }
}
