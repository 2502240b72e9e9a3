package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.files.TempFolder;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Program;
import dev.nadir.testing.Served;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Servers that are killed, overloaded, made to fail, or opened to a network. */
class ServerIT {
  @TempDir Path folder;

  @Test
  void jobsOutliveAKill() throws Exception {
    Path data = folder.resolve("data");
    Images.write(data.resolve("small.png"), 100, 80, Images.patches(1, 20));
    Images.write(data.resolve("large.jpg"), 2500, 2500, (x, y) -> x / 90 * 7919 + y / 70 * 104729);
    String finished;
    String running;
    byte[] mask;
    List<String> waiting = new ArrayList<>();
    try (Served server = Served.in(folder, "--data", data)) {
      finished = server.start("small.png");
      server.finish(finished);
      mask = server.get(finished + "/mask.tif").body();
      running = server.start("large.jpg");
      server.process().until(() -> "mapping".equals(server.get(running).json("phase")));
      waiting.add(server.start("large.jpg"));
      waiting.add(server.start("small.png"));
      assertThat(server.post(waiting.get(0) + "/cancel", new byte[0]).json("state"))
          .isEqualTo("cancelled");
      server.get(running + "/mask.tif").problem(409, "running");
    }
    Path later = Files.createDirectory(folder.resolve("state/jobs/" + UUID.randomUUID()));
    Files.writeString(later.resolve("job.json"), "{\"format\":3}");
    try (Served server = Served.in(folder, "--data", data)) {
      assertThat(server.get(finished + "/mask.tif").body()).isEqualTo(mask);
      assertThat(server.finish(running).json("result", "width")).isEqualTo(2500);
      assertThat(server.finish(waiting.get(0)).json("state")).isEqualTo("cancelled");
      assertThat(server.finish(waiting.get(1)).json("state")).isEqualTo("done");
      assertThat(Cli.names(folder.resolve("state" + running.substring("/api".length()))))
          .containsExactly("job.json", "mask.tif", "mask.tif.aux.xml", "stamp", "tiles");
      assertThat(server.process().printed()).contains("from a later Nadir");
      assertThat(later.resolve("job.json")).exists();
      List<Served.Answer> many =
          Stream.generate(() -> server.post("/api/jobs?path=large.jpg", new byte[0]))
              .limit(40)
              .toList();
      assertThat(many.get(31).status()).isEqualTo(201);
      many.get(39).problem(429, "32 jobs");
      server.process().stop().succeeded();
    }
  }

  @Test
  void anotherAddressNeedsTheToken() throws Exception {
    try (Served server = Served.in(folder, "--host", "0.0.0.0")) {
      for (String path : List.of("/", "/api/jobs", "/q/metrics", "/q/openapi", "/?token=wrong")) {
        server.get(path).problem(401, "token");
      }
      assertThat(server.get("/api/jobs", "Authorization", "Bearer " + server.token()).text())
          .isEqualTo("[]");
      String cookie = server.get("/?token=" + server.token()).header("Set-Cookie");
      assertThat(cookie).containsIgnoringCase("HttpOnly");
      assertThat(server.get("/", "Cookie", cookie.split(";")[0]).text()).contains("<title>Nadir");
      for (String path : List.of("/q/metrics", "/q/openapi", "/q/health", "/view/setup")) {
        assertThat(server.get(path, "Authorization", "Bearer " + server.token()).text())
            .doesNotContain(server.token());
      }
      assertThat(server.process().stop().succeeded().err()).isEmpty();
    }
  }

  @Test
  void foldersWithOddNamesArriveUnchanged() throws Exception {
    Path odd = folder.resolve("${HOME} $$ \\$a, b\\ %20+é ");
    Images.write(odd.resolve("data ").resolve("a.png"), 32, 32, (x, y) -> x);
    try (Served server = Served.in(odd, "--data", odd.resolve("data "))) {
      String job = server.start("a.png");
      assertThat(odd.resolve("state" + job.substring("/api".length()))).isDirectory();
    }
  }

  @Test
  void failuresAreLoggedWithTheirStackTracesAndWithoutPasswords() throws Exception {
    Path withPassword = Files.createDirectories(folder.resolve("smb:/me:secret@nas"));
    byte[] image =
        Files.readAllBytes(Images.write(folder.resolve("a.png"), 99, 99, Images.patches(1, 9)));
    try (Served server = Served.in(withPassword)) {
      String name = Served.escape("ftp://me:secret@nas/\033[2Ja.png");
      byte[] cutShort = Arrays.copyOf(image, image.length / 2);
      String job = server.post("/api/jobs?name=" + name, cutShort).header("Location");
      assertThat(server.finish(job).json("state")).isEqualTo("failed");

      TempFolder.delete(withPassword.resolve("state/.nadir-scratch"));
      server.post("/api/segment", image).problem(500, "a temporary folder cannot be made");

      Outcome outcome = server.process().stop().succeeded();
      assertThat(outcome.out().lines()).hasSize(1);
      assertThat(outcome.err())
          .contains("ERROR job " + job.substring("/api/jobs/".length()) + " failed: ftp://***@nas")
          .contains("at dev.nadir.server.jobs.JobQueue", "Caused by: dev.nadir.BadInputException")
          .contains("ERROR a request failed", "at dev.nadir.server.SegmentRoutes")
          .doesNotContain("secret", "\033");
    }
  }

  @Test
  void badSettingsAreNamedAsFlags() {
    Program.run("serve", "--port", 70000).refused("--port must be from 0 to 65535");
    Program.run("serve", "--max-upload", 0).refused("--max-upload must be at least 1");
  }
}
