package dev.nadir.server.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.model.Model;
import dev.nadir.raster.Reading;
import dev.nadir.tiling.Segmenter;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JobQueueTest {
  @TempDir Path folder;

  @Test
  void aJobThatMeetsAnErrorFailsAndTheNextOneRuns() throws Exception {
    Path data = folder.resolve("data");
    dev.nadir.testing.Images.write(data.resolve("a.png"), 64, 64, (x, y) -> x * y);
    AtomicBoolean failed = new AtomicBoolean();
    try (StateFolder state = new StateFolder(folder.resolve("state"));
        ModelPool models =
            new ModelPool(
                Model.named("dsanet32"),
                model -> {
                  if (!failed.getAndSet(true)) {
                    throw new OutOfMemoryError("no room for the engine");
                  }
                  return Segmenter.open(model);
                });
        JobQueue queue =
            new JobQueue(
                state, models, new Images(new DataFolder(data), Reading.COLORS), warning -> {})) {
      Job first = queue.add("a.png", new MapRequest("dsanet32", null, null));
      Job second = queue.add("a.png", new MapRequest("dsanet64", null, null));
      Cli.waitUntil(() -> second.state().isOver());
      assertThat(first.state()).isEqualTo(Job.State.FAILED);
      assertThat(first.describe().get("error")).asString().contains("no room for the engine");
      assertThat(second.state()).isEqualTo(Job.State.DONE);
      assertThat(models.open()).containsOnlyKeys("dsanet64");
    }
  }
}
