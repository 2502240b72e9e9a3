package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Program;
import dev.nadir.testing.Served;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The routes behind the page's field work, set against the command line. */
@Timeout(150)
class FieldApiIT {
  private static final byte[] NO_BODY = {};
  @TempDir static Path folder;
  private static Path data;
  private static Served server;

  @BeforeAll
  static void start() throws Exception {
    data = Files.createDirectories(folder.resolve("data/tiles")).getParent();
    Path ortho = SampleImages.orthophoto(data.resolve("ortho.tif"));
    GdalTools.translate(ortho, data.resolve("tiles/a.tif"), "-srcwin 0 0 200 400");
    GdalTools.translate(ortho, data.resolve("tiles/b.tif"), "-srcwin 200 0 280 400");
    Files.writeString(
        data.resolve("area.geojson"),
        "{\"type\": \"Polygon\", \"coordinates\": [[[500005, 5000005], [500040, 5000005], [500005,"
            + " 5000030]]]}");
    server = Served.in(folder, "--data", data);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  private static String finished(String query) throws Exception {
    String job = "/api/jobs/" + server.post("/api/jobs?" + query, NO_BODY).json("id");
    Served.Answer status = server.finish(job);
    assertThat(status.json("state")).as(status.text()).isEqualTo("done");
    return job;
  }

  private static String idOf(String job) {
    return job.substring("/api/jobs/".length());
  }

  private static byte[] maskOf(String job) throws IOException {
    return GdalTools.raw(
        server.get(job + "/mask.tif").save(folder.resolve(idOf(job) + ".tif")), "");
  }

  private static Served.Answer put(String path, byte[] body) {
    return server.send("PUT", path, HttpRequest.BodyPublishers.ofByteArray(body));
  }

  private static Served.Answer mark(String job, String json) {
    return server.post(
        job + "/marks",
        json.replace('\'', '"').getBytes(StandardCharsets.UTF_8),
        "Content-Type",
        "application/json");
  }

  @Test
  void tilesAnAreaAndTheModelsOptionsGiveTheCommandLinesMask() throws Exception {
    Path expected = folder.resolve("cli.tif");
    Program.run(
            "segment",
            data.resolve("tiles"),
            "--mosaic",
            "--area",
            data.resolve("area.geojson"),
            "--tile",
            128,
            "--precision",
            "fp32",
            "--bgr",
            "--mean",
            90,
            "--std",
            70,
            "-o",
            expected)
        .succeeded();
    String job =
        finished("path=tiles&area=area.geojson&tile=128&precision=fp32&bgr=true&mean=90&std=70");
    assertThat(maskOf(job)).isEqualTo(GdalTools.raw(expected, ""));
    assertThat(maskOf(finished("from=" + idOf(job)))).isEqualTo(GdalTools.raw(expected, ""));
    assertThat(server.get(job).text()).doesNotContain(folder.toString());
  }

  @Test
  void anUnknownParameterGetsANote() throws Exception {
    assertThat(
            server.get(finished("path=ortho.tif&gds=5")).tree().at("/result/typedNotes").toString())
        .contains("unknown-parameter", "'gds'");
    assertThat(
            server
                .post(
                    "/api/segment?path=x",
                    Files.readAllBytes(data.resolve("ortho.tif")),
                    "Accept",
                    "image/png")
                .header("Nadir-Note"))
        .contains("'path'");
  }

  @Test
  void aRequestThatIsSentTwiceStartsOneJob() throws Exception {
    put("/api/uploads/twice?name=a.tif", Files.readAllBytes(data.resolve("ortho.tif")));
    List<Object> ids =
        Stream.generate(
                () ->
                    server
                        .post("/api/jobs?upload=twice", NO_BODY, "Idempotency-Key", "one")
                        .json("id"))
            .limit(2)
            .toList();
    assertThat(ids.get(0)).isEqualTo(ids.get(1));
    String first = "/api/jobs/" + ids.get(0);
    server.finish(first);
    String second = finished("from=" + ids.get(0));
    server.delete(first);
    assertThat(server.get(second.replace("/api/jobs", "/view") + "/image/0/0/0").status())
        .isEqualTo(200);
  }

  @Test
  void eachFormatOfTheReportOpensInTheRightPlace() throws Exception {
    String job = finished("path=ortho.tif&confidence=true");
    assertThat(server.post(job + "/marks/import?path=area.geojson", NO_BODY).status())
        .isEqualTo(200);
    server.post(job + "/marks/import?path=area.geojson", NO_BODY);
    Path csv = folder.resolve("cli.csv");
    Program.run(
            "report",
            server.get(job + "/mask.tif").save(folder.resolve("mask.tif")),
            "--zones",
            data.resolve("area.geojson"),
            "-o",
            csv)
        .succeeded();
    assertThat(csv).hasContent(server.get(job + "/report.csv").text());
    assertThat(
            server.get(job + "/zones").tree().at("/zones/0").findValues("areaM2").stream()
                .mapToDouble(JsonNode::doubleValue)
                .sum())
        .isCloseTo(35 * 25 / 2.0, within(2.0));
    for (String name : List.of("report.kmz", "report.mbtiles", "confidence.tif")) {
      assertThat(GdalTools.info(server.get(job + "/" + name).save(folder.resolve(name))).out())
          .as(name)
          .containsPattern("45\\.153");
    }
    for (String name : List.of("report.png", "report.jpg")) {
      assertThat(Images.read(server.get(job + "/" + name).save(folder.resolve(name))).getWidth())
          .isGreaterThanOrEqualTo(480);
    }
    assertThat(
            server.get(job + "/polygons.geojson?keep=water").tree().findValuesAsText("class_name"))
        .isSubsetOf("water");
    server.get(job + "/polygons.geojson?keep=lava").problem(422, "lava");
  }

  @Test
  void badMarksAndModelNamesAreRefusedAndNothingIsLost() throws Exception {
    String job = finished("path=ortho.tif");
    server.post(job + "/lesson/model?name=early", NO_BODY).problem(422, "no strokes");
    assertThat(
            mark(
                    job,
                    "{'id': 'a', 'purpose': 'stroke', 'name': 'weed', 'parts': [[[10, 10, 60,"
                        + " 60]]]}")
                .status())
        .isEqualTo(200);
    mark(job, "{'id': 'b', 'purpose': 'stroke', 'name': 'weed', 'parts': [[[-50, -50]]]}")
        .problem(422, "paint on the picture");
    mark(job, "{'id': 'b', 'purpose': 'zone', 'name': 'line', 'parts': [[[1, 1, 2, 2]]]}")
        .problem(422, "3 or more points");
    mark(job, "[]").problem(400, "must be a mark");
    assertThat(server.get(job + "/marks").tree().findValuesAsText("id")).containsExactly("a");
    for (String name : List.of("../up", ".hidden", "", "a.int8")) {
      server
          .post(job + "/lesson/model?name=" + Served.escape(name), NO_BODY)
          .problem(422, "short name");
    }
    assertThat(server.post(job + "/lesson/model?name=weeds", NO_BODY).json("name"))
        .isEqualTo("weeds.onnx");
    mark(job, "{'id': 'c', 'purpose': 'stroke', 'name': 'road', 'parts': [[[300, 300]]]}");
    server.post(job + "/lesson/model?name=weeds", NO_BODY).problem(409, "already");
    assertThat(server.get(finished("path=ortho.tif&model=weeds.onnx")).text())
        .contains("weed\"")
        .doesNotContain(folder.toString());
    assertThat(server.delete("/api/models/weeds.onnx").status()).isEqualTo(204);
    server.delete("/api/models/dsanet32").problem(404, "taught here");
  }

  @Test
  void noFileOutsideTheDataFolderIsRead() throws Exception {
    Path outside = Files.copy(data.resolve("tiles/a.tif"), folder.resolve("outside.tif"));
    Files.copy(data.resolve("area.geojson"), folder.resolve("outside.geojson"));
    server
        .post("/api/jobs?path=ortho.tif&area=../outside.geojson", NO_BODY)
        .problem(404, "the data folder has no");
    server
        .post(finished("path=ortho.tif") + "/marks/import?path=../outside.geojson", NO_BODY)
        .problem(404, "the data folder has no");
    put("/api/uploads/set?name=" + Served.escape("../a.tif"), new byte[1]).problem(400, "name");

    Path mixed = Files.createDirectory(data.resolve("mixed"));
    Files.copy(data.resolve("tiles/b.tif"), mixed.resolve("b.tif"));
    Files.createSymbolicLink(mixed.resolve("link.tif"), outside);
    assertThat(server.get(finished("path=mixed")).json("result", "width")).isEqualTo(280);
    GdalTools.translate(outside, mixed.resolve("c.vrt"), "-of VRT");
    assertThat((String) server.finish(server.start("mixed")).json("error"))
        .contains("mixed/c.vrt", "only the command line reads");
  }
}
