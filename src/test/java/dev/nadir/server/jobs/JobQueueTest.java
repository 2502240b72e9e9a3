package dev.nadir.server.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.change.ChangeOptions;
import dev.nadir.cli.Cli;
import dev.nadir.core.SegmentationCore;
import dev.nadir.json.Json;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.message.Vocabulary;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.summary.ClassSummary;
import dev.nadir.testing.Images;
import dev.nadir.testing.Masks;
import dev.nadir.testing.TestModel;
import dev.nadir.vector.PolygonOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Jobs, without HTTP: their failures, their options and their stored files. */
class JobQueueTest {
  private static final String TEST_MODEL = "test";

  /** A finished job's file, with exactly the fields that the first release wrote. */
  private static final String FIRST_RELEASE_JOB =
      """
      {"format":1,"name":"a.png","path":"a.png","model":"gone.onnx",
       "created":"2026-01-02T03:04:05.123456Z","state":"done",
       "result":{"model":"gone.onnx","trained":true,"backend":"cpu","precision":"fp32",
        "device":"generic","notes":["a note"],"width":64,"height":64,"range":[0.0,255.0],
        "tiles":1,"tilesSkipped":0,"seconds":0.5,"tilesPerSecond":2.0,
        "classes":[{"id":0,"name":"red","color":"#ff0000","pixels":4096,"share":1.0,"areaM2":0.41}],
        "pixelM":0.01}}
      """;

  @TempDir Path folder;
  private final List<Note> warnings = new CopyOnWriteArrayList<>();
  private final SegmentOptions options =
      Masks.defaults().toBuilder().listener(warnings::add).build();

  /** The beans that a server would inject, on the test's folder. */
  private final class Jobs implements AutoCloseable {
    final StateFolder state = new StateFolder(folder.resolve("state"));
    final ModelPool models;
    final JobQueue queue;
    final JobViewer viewer;
    final JobFiles files;
    final JobStarter starter;

    /** The default model gives each pixel the class of its strongest colour. */
    Jobs() {
      this(new ModelPool(strongestColour().model(), options, taught()));
    }

    Jobs(ModelPool models) {
      this.models = models;
      DataFolder data = new DataFolder(folder.resolve("data"));
      HttpVocabulary vocabulary = new HttpVocabulary(Vocabulary.JAVA);
      JobImages images = new JobImages(data, models);
      queue =
          new JobQueue(
              state,
              models,
              new JobRunner(data, models, images, new ImageSegmenter(models, vocabulary)),
              vocabulary);
      viewer = new JobViewer(images, vocabulary);
      files = new JobFiles(images, state, vocabulary);
      starter = new JobStarter(queue, data, new Uploads(state), models);
      queue.resume();
    }

    Job add(String model) {
      return add(request(model, null));
    }

    Job add(MapRequest request) {
      return starter.start(
          new JobOrder(
              UUID.randomUUID(),
              request.toValues(),
              null,
              List.of("a.png"),
              null,
              null,
              null,
              ChangeOptions.DEFAULTS,
              null,
              false,
              null,
              List.of()),
          file -> {});
    }

    @Override
    public void close() {
      queue.close();
      viewer.close();
      models.close();
      state.close();
    }
  }

  @BeforeEach
  void writeRedImage() {
    Images.write(folder.resolve("data/a.png"), 64, 64, (x, y) -> 0xc02010);
  }

  private static TestModel strongestColour() {
    return TestModel.anySize().blur(1, 1, 0);
  }

  private static MapRequest request(String model, String bands) {
    return MapRequest.of(
        bands == null
            ? Map.of(Setting.MODEL, model)
            : Map.of(Setting.MODEL, model, Setting.BANDS, bands));
  }

  private TaughtModels taught() {
    return new TaughtModels(folder.resolve("state"));
  }

  /** A pool whose engines open only once {@code mayOpen} is complete. */
  private ModelPool delayedPool(CompletableFuture<Void> mayOpen) {
    return new ModelPool(
        strongestColour().model(),
        options,
        taught(),
        (model, chosen) -> {
          mayOpen.join();
          return SegmentationCore.open(model, options);
        });
  }

  private static Job awaitEnd(Job job) throws Exception {
    Cli.waitUntil(() -> job.state().isOver());
    return job;
  }

  private Path storeJob(String json) throws IOException {
    Path jobFolder = Files.createDirectories(folder.resolve("state/jobs/" + UUID.randomUUID()));
    Files.writeString(jobFolder.resolve("job.json"), json);
    return jobFolder;
  }

  @Test
  void aJobThatMeetsAnErrorFailsAndTheNextOneRuns() throws Exception {
    AtomicBoolean hasFailed = new AtomicBoolean();
    ModelPool failsOnce =
        new ModelPool(
            strongestColour().model(),
            options,
            taught(),
            (model, chosen) -> {
              if (!hasFailed.getAndSet(true)) {
                throw new OutOfMemoryError("no room for the engine");
              }
              return SegmentationCore.open(model, options);
            });
    try (Jobs jobs = new Jobs(failsOnce)) {
      Job first = jobs.add(TEST_MODEL);
      assertThat(awaitEnd(jobs.add(TEST_MODEL)).state()).isEqualTo(JobState.DONE);
      assertThat(first.state()).isEqualTo(JobState.FAILED);
      assertThat(first.status().error()).contains("no room for the engine");
    }
  }

  @Test
  void aJobWhoseResultCannotBeSavedIsNotDone() throws Exception {
    CompletableFuture<Void> mayOpen = new CompletableFuture<>();
    try (Jobs jobs = new Jobs(delayedPool(mayOpen))) {
      Job job = jobs.add(TEST_MODEL);
      Cli.waitUntil(() -> job.state() == JobState.RUNNING);
      Files.delete(job.folder().resolve("job.json"));
      Files.createDirectory(job.folder().resolve("job.json"));
      mayOpen.complete(null);
      Cli.waitUntil(() -> warnings.stream().anyMatch(note -> note.kind() == Note.Kind.OUTPUT));
      assertThat(job.state()).isEqualTo(JobState.FAILED);
      assertThat(job.status().result()).isNull();
      assertThat(job.status().error()).contains("job.json");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "2026-01-02T03:04:05.123456Z, yesterday",
    "done, lost",
    "model, other",
    "name, other"
  })
  void aDamagedJobIsLeftOutAndTheOthersOpen(String original, String damage) throws Exception {
    storeJob(FIRST_RELEASE_JOB);
    storeJob(FIRST_RELEASE_JOB.replace(original, damage));
    try (Jobs jobs = new Jobs()) {
      assertThat(jobs.queue.list()).hasSize(1);
    }
    assertThat(warnings).singleElement().asString().contains("job.json", "damaged");
  }

  @Test
  void aJobOfTheFirstReleaseOpensWhole() throws Exception {
    Path mask;
    try (Jobs jobs = new Jobs()) {
      mask = awaitEnd(jobs.add(TEST_MODEL)).maskFile();
    }
    Path oldFolder = storeJob(FIRST_RELEASE_JOB);
    Files.copy(mask, oldFolder.resolve("mask.tif"));
    try (Jobs jobs = new Jobs()) {
      Job old = jobs.queue.get(oldFolder.getFileName().toString());
      String expected = FIRST_RELEASE_JOB.replace("\"format\":1", "\"id\":\"" + old.id() + "\"");
      assertThat(Json.tree(Json.write(old.status()))).isEqualTo(Json.tree(expected));
      assertThat(old.classes()).extracting(ClassSummary::name).containsExactly("red");
      assertThat(jobs.files.polygons(old, "gpkg", file -> new PolygonOptions(file, 0, 0)))
          .isNotEmptyFile();
      assertThat(jobs.viewer.imageTile(old, new TileAddress(0, 0, 0), false)).isNotEmpty();
    }
  }

  @Test
  void aRestartResumesAJobWithItsOptions() throws Exception {
    MapRequest request =
        MapRequest.of(
            Map.of(
                Setting.MODEL,
                TEST_MODEL,
                Setting.GSD,
                "native",
                Setting.IMAGE_GSD,
                "5",
                Setting.BANDS,
                "2,1,3",
                Setting.RANGE,
                "0,200",
                Setting.NODATA,
                "none",
                Setting.OVERLAP,
                "8",
                Setting.TTA,
                "true",
                Setting.TILE,
                "64"));
    try (Jobs neverReady = new Jobs(delayedPool(new CompletableFuture<>()))) {
      Job job = neverReady.add(request);
      Cli.waitUntil(() -> job.state() == JobState.RUNNING);
    }
    try (Jobs jobs = new Jobs()) {
      Job resumed = awaitEnd(jobs.queue.list().get(0));
      assertThat(resumed.request()).isEqualTo(request);
      assertThat(resumed.requireResult().get("range")).hasToString("[0.0,200.0]");
      assertThat(jobs.viewer.pixelInfo(resumed, 0, 0).classId()).isEqualTo(1);
    }
  }

  @Test
  void eachModelGetsItsOwnBandsUnlessTheRequestChoosesThem() {
    Model learnedOnOthers = strongestColour().metadata("nadir.bands", "[3,2,1]").model();
    try (ModelPool models = new ModelPool(learnedOnOthers, options, taught())) {
      assertThat(models.readOptionsFor(request(TEST_MODEL, null)).bands()).containsExactly(3, 2, 1);
      assertThat(models.readOptionsFor(request("dsanet32", null)).bands()).isEmpty();
      assertThat(models.readOptionsFor(request(TEST_MODEL, "2")).bands()).containsExactly(2, 2, 2);
    }
  }

  @Test
  void viewingOneJobLeavesAnotherJobsTilesCached() throws Exception {
    TileAddress tile = new TileAddress(0, 0, 0);
    try (Jobs jobs = new Jobs()) {
      List<Job> four = Stream.generate(() -> jobs.add(TEST_MODEL)).limit(4).toList();
      awaitEnd(four.get(3));
      byte[] first = jobs.viewer.imageTile(four.get(0), tile, false);
      jobs.viewer.imageTile(four.get(1), tile, false);
      assertThat(jobs.viewer.imageTile(four.get(0), tile, false)).isSameAs(first);
      four.forEach(job -> jobs.viewer.imageTile(job, tile, false));
      assertThat(jobs.viewer.imageTile(four.get(0), tile, false))
          .isNotSameAs(first)
          .isEqualTo(first);
    }
  }
}
