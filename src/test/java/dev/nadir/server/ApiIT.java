package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Program;
import dev.nadir.testing.Served;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One server with the bundled model, used as a program would use it. */
class ApiIT {
  private static final String ODD_NAME = "<b>поле \"1\";%.png";
  @TempDir static Path folder;
  private static Served server;
  private static Path ortho;
  private static byte[] expectedMask;

  @BeforeAll
  static void start() throws Exception {
    ortho = SampleImages.orthophoto(folder.resolve("ortho.tif"));
    Path data = folder.resolve("data");
    Images.write(data.resolve("day 1").resolve(ODD_NAME), 300, 200, Images.patches(1, 40));
    Path secret = Images.write(folder.resolve("outside/secret.png"), 8, 8, (x, y) -> 0);
    Files.createSymbolicLink(data.resolve("link.png"), secret);
    Files.createSymbolicLink(data.resolve("linked"), secret.getParent());
    server = Served.in(folder, "--data", data, "--max-upload", 8);
    Program.run("segment", ortho, "-o", folder.resolve("cli.png")).succeeded();
    expectedMask = Images.values(folder.resolve("cli.png"));
    server.untilReady();
  }

  @AfterAll
  static void stop() throws Exception {
    if (server != null) {
      assertThat(server.process().stop().succeeded().err()).isEmpty();
    }
  }

  private static Served.Answer segment(String accept) throws IOException {
    return server.post("/api/segment", Files.readAllBytes(ortho), "Accept", accept);
  }

  @Test
  void masksEqualThoseOfTheCommandLine() throws IOException {
    assertThat(Images.values(segment("image/png").save(folder.resolve("api.png"))))
        .isEqualTo(expectedMask);
    Path tiff = segment("image/png;q=0.5, image/tiff").save(folder.resolve("api.tif"));
    assertThat(GdalTools.raw(tiff, "")).isEqualTo(expectedMask);
    assertThat(GdalTools.info(tiff).json("geoTransform"))
        .isEqualTo(GdalTools.info(ortho).json("geoTransform"));
  }

  @Test
  void acceptChoosesASummaryOrPolygons() throws IOException {
    assertThat(segment("*/*").json("classes", 1, "pixels"))
        .isEqualTo(
            (int)
                IntStream.range(0, expectedMask.length).filter(i -> expectedMask[i] == 1).count());
    assertThat(segment("application/geo+json").json("type")).isEqualTo("FeatureCollection");
    segment("text/html").problem(406, "");
  }

  @Test
  void confidenceAndDoubtsComeWithASummaryAndWithAMask() throws IOException {
    byte[] black = Files.readAllBytes(Images.write(folder.resolve("cap.png"), 99, 80, (x, y) -> 0));
    Served.Answer summary = server.post("/api/segment?gsd=native", black);
    assertThat(summary.json("confidence")).isEqualTo(0.2);
    assertThat(summary.json("notes"))
        .asString()
        .contains("the body: 100 % of it is blank")
        .doesNotContain(folder.toString());
    assertThat(summary.json("typedNotes"))
        .asString()
        .contains("kind=blank, doubt=true, text=the body: 100 %");
    Served.Answer mask = server.post("/api/segment?gsd=native", black, "Accept", "image/png");
    assertThat(List.of(mask.header("Nadir-Confidence"), mask.header("Nadir-Doubts")))
        .containsExactly("0.2", "blank");
  }

  @Test
  void aRequestAndAJobTakeThePixelSize() throws Exception {
    byte[] image = Files.readAllBytes(folder.resolve("data/day 1").resolve(ODD_NAME));
    assertThat(server.post("/api/segment?image-gsd=5&gsd=10", image).json("notes"))
        .asString()
        .contains("which is 150 x 100 px");
    String job = server.post("/api/jobs?image-gsd=5&gsd=10", image).header("Location");
    assertThat(server.finish(job).json("result", "notes")).asString().contains("150 x 100 px");
    server.delete(job);

    server.post("/api/jobs?image-gsd=x", image).problem(422, "image-gsd cannot be 'x'");
  }

  @Test
  void aRequestAndAJobTakeTheOptionsOfTheCommandLine() throws Exception {
    Path image = Images.write(folder.resolve("wide.png"), 640, 96, Images.patches(5, 30));
    Path byFlags = folder.resolve("flags.png");
    String flags = "--bands 3,1,2 --range 10,200 --overlap 20 --tta";
    Program.run("segment", image, "-o", byFlags, List.of(flags.split(" "))).succeeded();
    String query = "?bands=3,1,2&range=10,200&overlap=20&tta=true";
    byte[] body = Files.readAllBytes(image);
    Served.Answer mask = server.post("/api/segment" + query, body, "Accept", "image/png");
    assertThat(Images.values(mask.save(folder.resolve("query.png"))))
        .isEqualTo(Images.values(byFlags));
    String job = server.post("/api/jobs" + query, body).header("Location");
    assertThat(server.finish(job).json("bands")).isEqualTo("3,1,2");
    assertThat(GdalTools.raw(server.get(job + "/mask.tif").save(folder.resolve("query.tif")), ""))
        .isEqualTo(Images.values(byFlags));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "image-gsd=0|image-gsd must be above 0",
        "bands=0|bands takes whole numbers",
        "range=9,1|range needs its minimum below its maximum",
        "overlap=1.5|overlap takes a whole number",
        "overlap=-1|overlap must be 0 or more",
        "overlap=9000|overlap may be at most half of the tile",
        "tta=maybe|tta takes true or false",
        "tta|tta takes true or false"
      })
  void aBadValueIsNamedAsItsParameter(String query, String start) throws IOException {
    server
        .post("/api/segment?" + query, Files.readAllBytes(ortho))
        .problem(422, "\"detail\":\"" + start);
  }

  @Test
  void notesNameParametersAndNotFlags() throws IOException {
    byte[] image = Files.readAllBytes(folder.resolve("data/day 1").resolve(ODD_NAME));
    assertThat(server.post("/api/segment", image).json("notes"))
        .asString()
        .contains(" image-gsd")
        .doesNotContain("--image-gsd", "imageGsdCm");
  }

  @Test
  void aDronesPhotoIsPlacedAsOnTheCommandLine() throws IOException {
    Path photo = SampleImages.editedDronePhoto(folder.resolve("drone.jpg"));
    Program.run("segment", photo, "-o", folder.resolve("drone.tif")).succeeded();
    Served.Answer mask =
        server.post("/api/segment", Files.readAllBytes(photo), "Accept", "image/tiff");
    assertThat(GdalTools.info(mask.save(folder.resolve("sent.tif"))).json("geoTransform"))
        .isNotNull()
        .isEqualTo(GdalTools.info(folder.resolve("drone.tif")).json("geoTransform"));
  }

  /** The first type is what {@code curl --data-binary} sends. */
  @ParameterizedTest
  @ValueSource(strings = {"application/x-www-form-urlencoded", "application/json"})
  void aBodyIsAnImageWhateverItsContentType(String contentType) throws IOException {
    assertThat(
            server
                .post("/api/segment", Files.readAllBytes(ortho), "Content-Type", contentType)
                .json("tiles"))
        .isEqualTo(1);
  }

  @Test
  void badBodiesAreNamedAndTheServerGoesOn() throws IOException {
    byte[] whole = Files.readAllBytes(ortho);
    server.post("/api/segment", new byte[0]).problem(400, "empty");
    server
        .post("/api/segment", "<VRTDataset/>".getBytes(StandardCharsets.UTF_8))
        .problem(415, "not a GeoTIFF");
    server.post("/api/segment", Arrays.copyOf(whole, whole.length / 2)).problem(422, "the body");
    server
        .post("/api/segment", whole, "Content-Type", "multipart/form-data; boundary=x")
        .problem(415, "--data-binary");
    server.post("/api/segment?model=none", whole).problem(422, "dsanet32");
    server
        .post("/api/segment", new byte[9 << 20])
        .problem(413, "8 MB; map it in place, from a folder named with --data");
    server
        .send(
            "POST",
            "/api/jobs",
            BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(new byte[9 << 20])))
        .problem(413, "8 MB");
    server.get("/api/segment").problem(405, "");
    server.get("/api/nothing").problem(404, "");
    assertThat(segment("image/png").status()).isEqualTo(200);
    assertThat(folder.resolve("state/.nadir-scratch")).isEmptyDirectory();
  }

  @Test
  void manyClientsEachGetTheirOwnMask() throws Exception {
    List<byte[]> images = new ArrayList<>();
    List<byte[]> masks = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      images.add(
          Files.readAllBytes(
              Images.write(folder.resolve(i + ".png"), 200 + i, 130, Images.patches(i, 50))));
      masks.add(server.post("/api/segment", images.get(i), "Accept", "image/png").body());
    }
    List<CompletableFuture<Served.Answer>> answers =
        IntStream.range(0, 24)
            .mapToObj(
                i ->
                    CompletableFuture.supplyAsync(
                        () -> server.post("/api/segment", images.get(i % 4), "Accept", "image/png"),
                        work -> new Thread(work).start()))
            .toList();
    for (int i = 0; i < answers.size(); i++) {
      if (answers.get(i).join().status() == 200) {
        assertThat(answers.get(i).join().body()).isEqualTo(masks.get(i % 4));
      } else {
        answers.get(i).join().problem(429, "try again");
      }
    }
    assertThat(answers)
        .filteredOn(answer -> answer.join().status() == 200)
        .hasSizeGreaterThanOrEqualTo(16);
  }

  /** A browser asks for the icon twice at once, and waits for ever on a body that is cut short. */
  @Test
  @Timeout(60)
  void aFileOfThePageIsWholeForManyAtOnce() throws Exception {
    String icon = Files.readString(Path.of("src/main/web/icon.svg"));
    ExecutorService clients = Executors.newFixedThreadPool(6);
    try {
      Callable<String> fetch = () -> server.get("/icon.svg").text();
      for (Future<String> answer : clients.invokeAll(Collections.nCopies(2000, fetch))) {
        assertThat(answer.get()).isEqualTo(icon);
      }
    } finally {
      clients.shutdownNow();
    }
  }

  @Test
  void aJobIsMadeFollowedDownloadedAndDeleted() throws Exception {
    String job =
        server
            .post(
                "/api/jobs?confidence=true&name=" + Served.escape("a\r\nSet-Cookie: \"é\".tif"),
                Files.readAllBytes(ortho))
            .header("Location");
    assertThat(server.finish(job).json("state")).isEqualTo("done");
    Served.Answer mask = server.get(job + "/mask.tif");
    assertThat(GdalTools.raw(mask.save(folder.resolve("job.tif")), "")).isEqualTo(expectedMask);
    assertThat(mask.header("Set-Cookie")).isEmpty();
    assertThat(mask.header("Content-Disposition"))
        .matches("attachment; filename=\"[\\w. -]+\"; filename\\*=UTF-8''[\\w.%]+")
        .contains("%c3%a9");
    assertThat(server.get(job + "/polygons.geojson").json("features"))
        .isEqualTo(segment("application/geo+json").json("features"));
    assertThat(server.get(job + "/polygons.gpkg").text()).startsWith("SQLite format 3");
    assertThat(server.get(job + "/polygons.kml").text()).contains("<Placemark>");
    assertThat(server.get(job + "/polygons.zip").text()).contains("polygons.shp", "polygons.dbf");
    assertThat(server.get(job + "/mask.tif.aux.xml").text()).contains("<CategoryNames>");
    server.post(job + "/cancel", new byte[0]).problem(409, "done");
    assertThat(server.delete(job).status()).isEqualTo(204);
    server.get(job).problem(404, "no such job");
    assertThat(folder.resolve("state" + job.substring("/api".length()))).doesNotExist();
  }

  @Test
  void aPlainPhotoOfTheDataFolderIsMappedInPlace() throws Exception {
    assertThat(server.get("/api/files?path=day+1").json("entries", 0, "name")).isEqualTo(ODD_NAME);
    String job = server.start("day 1/" + ODD_NAME);
    assertThat(server.finish(job).json("name")).isEqualTo(ODD_NAME);
    String view = job.replace("/api/jobs", "/view");
    byte[] mask =
        GdalTools.raw(server.get(job + "/mask.tif").save(folder.resolve("photo.tif")), "");
    byte[] tile = server.get(view + "/mask/0/1/0").body();
    for (int y = 0; y < 200; y++) {
      assertThat(Arrays.copyOfRange(tile, 256 * y, 256 * y + 44))
          .isEqualTo(Arrays.copyOfRange(mask, 300 * y + 256, 300 * y + 300));
    }
    assertThat(tile[44]).isEqualTo((byte) 255);
    assertThat(server.get(view + "/at?x=7&y=9").json())
        .isEqualTo(Map.of("classId", (int) mask[9 * 300 + 7]));
    server.get(view + "/image/0/2/0").problem(404, "no such tile");
    server.delete(job);
    assertThat(folder.resolve("data/day 1").resolve(ODD_NAME)).exists();
  }

  @Test
  void nothingLeadsOutOfTheDataFolder() {
    for (String path :
        List.of(
            "../outside/secret.png",
            folder.resolve("outside/secret.png").toString(),
            "link.png",
            "linked/secret.png",
            "a\0b")) {
      server
          .post("/api/jobs?path=" + Served.escape(path), new byte[0])
          .problem(404, "the data folder has no");
    }
    server.get("/api/files?path=linked").problem(404, "");
    assertThat(server.get("/api/files").text()).contains("day 1").doesNotContain("link");
  }

  @Test
  void foreignHostsAndOriginsAreRefused() throws IOException {
    server.get("/api/jobs", "Origin", "http://other.invalid").problem(403, "other sites");
    server.get("/", "Origin", "null").problem(403, "other sites");
    assertThat(server.get("/api/jobs", "Origin", server.url("")).status()).isEqualTo(200);
    for (String path : List.of("/", "/api/jobs", "/q/metrics", "/q/health/ready", "/q/openapi")) {
      try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
        socket
            .getOutputStream()
            .write(
                ("GET " + path + " HTTP/1.1\r\nHost: other.invalid\r\n\r\n")
                    .getBytes(StandardCharsets.UTF_8));
        assertThat(new String(socket.getInputStream().readNBytes(12), StandardCharsets.UTF_8))
            .as(path)
            .endsWith(" 403");
      }
    }
  }

  @Test
  void theOpenApiSchemasHaveTheFieldsOfTheAnswers() throws Exception {
    JsonNode schemas = server.get("/q/openapi?format=json").tree().at("/components/schemas");
    JsonNode result = segment("application/json").tree();
    Map<String, JsonNode> answersBySchema =
        Map.of(
            "MapResult", result,
            "ClassSummary", result.at("/classes/0"),
            "NoteSummary", result.at("/typedNotes/0"),
            "ModelStatus", server.get("/api/models").tree().get(0),
            "FolderListing", server.get("/api/files").tree(),
            "FolderEntry", server.get("/api/files").tree().at("/entries/0"),
            "ProblemDocument", server.get("/api/nothing").tree());
    answersBySchema.forEach(
        (name, answer) ->
            assertThat(fieldNames(schemas.at("/" + name + "/properties")))
                .as(name)
                .isNotEmpty()
                .isEqualTo(fieldNames(answer)));

    JsonNode job = server.finish(server.start("day 1/" + ODD_NAME)).tree();
    assertThat(fieldNames(job))
        .containsExactlyInAnyOrder("id", "name", "path", "model", "created", "state", "result");
    assertThat(fieldNames(schemas.at("/JobStatus/properties")))
        .containsAll(fieldNames(job))
        .contains("imageGsd", "error", "phase", "progress", "secondsLeft")
        .doesNotContain("request", "running");
    assertThat(schemas.at("/JobStatus/properties/result").toString()).contains("/MapResult");
    assertThat(
            List.of(
                "JobStatus/properties/path",
                "MapResult/properties/confidence",
                "ClassSummary/properties/areaM2"))
        .allMatch(field -> schemas.at("/" + field + "/type").toString().contains("null"));
    assertThat(schemas.at("/MapResult/properties/pixelM/type").textValue()).isEqualTo("number");
    assertThat(schemas.at("/JobState/enum").toString()).contains("\"done\"");
  }

  private static Set<String> fieldNames(JsonNode object) {
    return object.propertyStream().map(Map.Entry::getKey).collect(Collectors.toSet());
  }

  @Test
  void everyOperationDocumentsItsParametersAnswersAndProblems() {
    JsonNode paths = server.get("/q/openapi?format=json").tree().get("paths");
    for (JsonNode path : paths) {
      for (JsonNode operation : path) {
        assertThat(operation.at("/responses/default/content/application~1problem+json").toString())
            .contains("/ProblemDocument");
        assertThat(operation.path("parameters"))
            .allMatch(parameter -> parameter.get("schema").has("type"));
        JsonNode responses = operation.get("responses");
        if (!responses.has("204")) {
          assertThat(responses.get(responses.has("201") ? "201" : "200").path("content"))
              .as(operation.toString())
              .isNotEmpty()
              .allMatch(content -> !content.path("schema").isEmpty());
        }
      }
    }
    for (String route : List.of("/api/segment", "/api/jobs")) {
      assertThat(paths.get(route).at("/post/parameters").findValuesAsText("name"))
          .contains("model", "gsd", "image-gsd", "bands", "range", "overlap", "tta");
    }
  }

  @Test
  void itListsItsModelsRoutesAndMetrics() throws IOException {
    segment("*/*");
    assertThat(server.get("/api/models").json(0, "name")).isEqualTo("dsanet32");
    assertThat(server.get("/q/openapi").text())
        .contains("/api/segment", "/api/jobs/{id}")
        .doesNotContain("/view");
    assertThat(server.get("/q/metrics").text())
        .contains("nadir_queue_depth", "nadir_requests_dropped_total", "nadir_frames_dropped_total")
        .containsPattern("nadir_stage_seconds_total\\{stage=\"infer\",?} [\\d.]*[1-9]");
  }

  @Test
  void aSecondServerIsRefused() {
    Program.run("serve", "--state", folder.resolve("state"), "--port", 0)
        .refused("another server", "--state DIR");
    Program.run("serve", "--state", folder.resolve("other"), "--port", server.port())
        .refused("cannot be listened on", "--host or --port");
  }
}
