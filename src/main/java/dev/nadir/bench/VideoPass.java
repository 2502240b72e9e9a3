package dev.nadir.bench;

import dev.nadir.BadInputException;
import dev.nadir.geo.Pose;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.stream.FrameSources;
import dev.nadir.stream.source.ArrivedFrame;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.LatestFrameSlot;
import dev.nadir.stream.source.WarningFilter;
import dev.nadir.stream.video.FrameFormat;
import dev.nadir.system.WorkerPool;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One pass through a video file. As in {@code run}, a thread of its own decodes ahead. Its creator
 * closes it.
 */
final class VideoPass implements AutoCloseable {
  private final Path file;
  private final LatestFrameSlot inbox = new LatestFrameSlot(/* live= */ false, 0, Long.MAX_VALUE);
  private final WorkerPool reader = new WorkerPool("source", 1);
  private final CompletableFuture<Void> read;
  private boolean gaveAFrame;

  VideoPass(Path file) {
    if (!Files.isRegularFile(file)) {
      throw new BadInputException(file, "no such file");
    }
    this.file = file;
    FrameSource video =
        FrameSources.open(file.toString(), new FrameFormat(null, null), file, ReadOptions.COLORS);
    read =
        CompletableFuture.runAsync(
                () -> video.read(inbox, new WarningFilter(warning -> {})), reader)
            .whenComplete((done, failure) -> inbox.markSourceEnded());
  }

  /**
   * The next frame, with the pixel size that its telemetry gives; nothing after the last. The
   * caller closes its image.
   */
  Optional<LocatedImage> next() {
    Optional<LatestFrameSlot.NumberedFrame> next = inbox.take();
    if (next.isEmpty()) {
      WorkerPool.await(read);
      if (!gaveAFrame) {
        throw new BadInputException(file, "has no frame that can be decoded");
      }
      return Optional.empty();
    }
    gaveAFrame = true;
    try (ArrivedFrame frame = next.get().frame()) {
      ArrivedFrame.DecodedFrame decoded = frame.decode();
      Pose pose = decoded.telemetry().poseAt(frame.time());
      LocatedImage placed =
          LocatedImage.byPose(
              decoded.image(),
              decoded.wasTurned() ? pose.withoutView() : pose,
              /* lensOverride= */ null);
      return Optional.of(LocatedImage.withPixelSize(decoded.image(), placed.pixelSize()));
    }
  }

  @Override
  public void close() {
    inbox.close();
    reader.close();
  }
}
