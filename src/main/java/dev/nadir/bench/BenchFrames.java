package dev.nadir.bench;

import dev.nadir.BadInputException;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.demo.DemoScene;
import dev.nadir.files.OutputFile;
import dev.nadir.files.TempFolder;
import dev.nadir.mask.ClassCounts;
import dev.nadir.message.Message;
import dev.nadir.message.Progress;
import dev.nadir.message.Setting;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pipeline.Sinks;
import dev.nadir.pixels.Window;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.MemoryRaster;
import dev.nadir.raster.Raster;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Frames of one size, held in memory as a camera's driver would hand them over, so that timing them
 * leaves out decoding. Their creator closes them.
 */
public final class BenchFrames implements TimedFrames {
  private static final int MAX_FRAMES = 8;
  private static final int MAX_SIDE_PX = 8192;
  private static final Window DEFAULT_SIZE = new Window(0, 0, 1920, 1080);
  private final List<LocatedImage> frames = new ArrayList<>();
  private final String origin;
  private @Nullable Window size;
  private byte[] timedMask = new byte[0];
  private long framesTimed;

  /**
   * Loads up to 8 frames. Each is cropped about its centre, or padded by mirroring, to one size.
   *
   * @param source an image, a folder or a video; null for a generated scene
   * @param size null for the size of the first frame
   */
  public BenchFrames(@Nullable Path source, @Nullable Window size) {
    this.size = source == null && size == null ? DEFAULT_SIZE : size;
    origin =
        source == null
            ? "a generated scene"
            : String.valueOf(source.toAbsolutePath().normalize().getFileName());
    try (TempFolder folder = new TempFolder()) {
      if (source == null) {
        OutputFile.write(folder.resolve("demo.png"), /* overwrite= */ false, DemoScene.png());
      }
      Path file = source == null ? folder.resolve("demo.png") : source;
      if (Files.isDirectory(file)) {
        ImageFolder.list(file).stream().limit(MAX_FRAMES).forEach(this::addImage);
      } else if (ImageFolder.isImage(file)) {
        addImage(file);
      } else {
        addVideo(file);
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private void addVideo(Path file) {
    try (VideoPass video = new VideoPass(file)) {
      for (int i = 0; i < MAX_FRAMES; i++) {
        video.next().ifPresent(this::add);
      }
    }
  }

  private void addImage(Path file) {
    Raster image = Raster.open(file);
    add(LocatedImage.withPixelSize(image, LocatedImage.locate(image).pixelSize()));
  }

  private void add(LocatedImage located) {
    try (Raster image = located.image()) {
      size = size == null ? image.bounds() : size;
      if (Math.max(size.width(), size.height()) > MAX_SIDE_PX) {
        throw new BadInputException(
            Message.of(
                "a frame may have " + MAX_SIDE_PX + " pixels a side; give a smaller ",
                Setting.FRAME_SIZE));
      }
      Window centre =
          new Window(
                  (image.width() - size.width()) / 2,
                  (image.height() - size.height()) / 2,
                  size.width(),
                  size.height())
              .intersect(image.bounds());
      MemoryRaster frame = new MemoryRaster(image.path(), size.width(), size.height());
      frames.add(located.withImage(frame));
      image.read(centre, frame.pixels(), 0, 0);
      frame.pixels().reflectAround(centre.relativeTo(centre));
    }
  }

  /** The frame with this number. After the last frame, the numbers start again at the first. */
  public Raster frame(long number) {
    return located(number).image();
  }

  /** The same frame, with the size of its pixels. */
  public LocatedImage located(long number) {
    return frames.get((int) (number % frames.size()));
  }

  @Override
  public Mapped mapNext(SegmentationCore core) {
    if (timedMask.length == 0) {
      timedMask = new byte[frame(0).bounds().area()];
    }
    return new Mapped(segment(core, framesTimed++, timedMask), /* decodeNs= */ 0);
  }

  @Override
  public boolean includeDecoding() {
    return false;
  }

  @Override
  public String describe() {
    return frame(0).width()
        + " x "
        + frame(0).height()
        + " px, "
        + frames.size()
        + " from "
        + origin;
  }

  /**
   * Segments a frame into {@code mask}, as {@code nadir run} does. It has the pixel size of its
   * source, and is resampled as that would be. Doubts (notes that say that the map may be wrong)
   * are left out of the result, as only the time matters.
   */
  public SegmentationInfo segment(SegmentationCore core, long number, byte[] mask) {
    Raster frame = frame(number);
    return core.segmentInto(located(number), core.options(), sinks(frame, mask), Progress.NONE)
        .withoutDoubts();
  }

  /** Sinks that count a frame's classes, and copy its mask into {@code mask}. */
  public static Sinks sinks(Raster frame, byte[] mask) {
    ByteBuffer rows = ByteBuffer.wrap(mask);
    return Sinks.ofMask(
        new ClassCounts(frame.width(), Optional.empty()),
        (strip, count) -> rows.put(strip, 0, count * frame.width()));
  }

  @Override
  public void close() {
    frames.forEach(frame -> frame.image().close());
  }
}
