package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.testing.Images;
import dev.nadir.testing.Served;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Servers that are killed, filled, and opened to a network. */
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
    Path later = Files.createDirectory(folder.resolve("state/jobs/" + java.util.UUID.randomUUID()));
    Files.writeString(later.resolve("job.json"), "{\"format\":2}");
    try (Served server = Served.in(folder, "--data", data)) {
      assertThat(server.get(finished + "/mask.tif").body()).isEqualTo(mask);
      assertThat(server.finish(running).json("result", "width")).isEqualTo(2500);
      assertThat(server.finish(waiting.get(0)).json("state")).isEqualTo("cancelled");
      assertThat(server.finish(waiting.get(1)).json("state")).isEqualTo("done");
      assertThat(Cli.names(folder.resolve("state" + running.substring("/api".length()))))
          .containsExactly("job.json", "mask.tif", "tiles");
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
    }
  }
}
