package dev.nadir.stream.source;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.geo.Pose;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.photo.PhotoTags;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.stream.telemetry.FrameTime;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Gives one photo, or the photos of a folder that a camera is filling, with two levels of folders
 * below it. A photo is delivered once its file has stopped changing. If it then cannot be read, it
 * is delivered again when the file next changes.
 */
public final class PhotoSource implements FrameSource {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(250);

  /** How long a file must stay the same before it is taken to be fully written. */
  private static final long SETTLE_NS = 400_000_000;

  /** A photo that is still unreadable after this long is reported as lost. */
  private static final long GIVE_UP_NS = 10_000_000_000L;

  private static final int MAX_DEPTH = 3;

  /** How long an overlay video shows each photo. */
  private static final double SHOW_EACH_S = 0.5;

  /** A file as it was at some time. A file that has changed counts as a new photo. */
  private record FileVersion(String name, long bytes, String modified) {}

  private record Failure(Message cause, long atNs) {}

  private final Path root;
  private final boolean isFolder;
  private final @Nullable Path ownMasks;
  private final ReadOptions readOptions;
  private final Set<FileVersion> delivered = new HashSet<>();
  private final Map<FileVersion, Long> firstListedNs = new HashMap<>();
  private final Map<FileVersion, Failure> failures = new ConcurrentHashMap<>();
  private int photosDelivered;
  private boolean endsWhenDone;
  private boolean folderIsLost;
  private Predicate<Path> isWanted = file -> true;

  /**
   * {@code root} is a photo or a folder. {@code resultFolder} is the run's own folder, if it has
   * one: the masks in it are not taken for photos.
   */
  public PhotoSource(Path root, @Nullable Path resultFolder, ReadOptions readOptions) {
    this.root = root;
    this.isFolder = Files.isDirectory(root);
    ownMasks =
        resultFolder == null ? null : resultFolder.toAbsolutePath().normalize().resolve("masks");
    this.readOptions = readOptions;
  }

  /** Makes it end after the photos that are there, and not wait for more. */
  public void endWhenDone() {
    endsWhenDone = true;
  }

  /** Makes it pass over all but these files. */
  public void takeOnly(Set<Path> files) {
    isWanted = files::contains;
  }

  /** The photos that are there now, by name. */
  public List<Path> photos() {
    return isFolder ? List.copyOf(listPhotos(note -> {}).keySet()) : List.of(root);
  }

  @Override
  public OptionalLong frameCount() {
    return endsWhenDone && isFolder
        ? OptionalLong.of(
            listPhotos(note -> {}).values().stream()
                .filter(version -> !delivered.contains(version))
                .count())
        : OptionalLong.empty();
  }

  @Override
  public String name() {
    return root.toString();
  }

  @Override
  public boolean isLive() {
    return false;
  }

  @Override
  public void markDone(FrameOrigin origin) {
    if (origin.photo() != null && origin.photoBytes() != null && origin.photoModified() != null) {
      delivered.add(new FileVersion(origin.photo(), origin.photoBytes(), origin.photoModified()));
    }
  }

  @Override
  public void read(LatestFrameSlot slot, WarningFilter warnings) {
    if (!isFolder) {
      deliverSinglePhoto(slot);
      return;
    }
    if (endsWhenDone) {
      Map<Path, FileVersion> photos = listPhotos(warnings);
      if (photos.isEmpty()) {
        throw new BadInputException(root, "holds no photo");
      }
      photos.forEach(
          (file, version) -> {
            if (slot.isOpen() && delivered.add(version)) {
              slot.put(new Photo(file, version, System.nanoTime()));
            }
          });
      return;
    }
    while (slot.isOpen()) {
      long nowNs = System.nanoTime();
      boolean wasLost = folderIsLost;
      Map<Path, FileVersion> photos = listPhotos(warnings);
      if (wasLost && !folderIsLost) {
        warnings.reportRecovery(root + " is back");
      }
      deliverSettledPhotos(photos, nowNs, slot);
      reportFailuresBefore(nowNs - GIVE_UP_NS, slot, warnings);
      slot.pause(POLL_INTERVAL);
    }
    reportFailuresBefore(System.nanoTime(), slot, warnings);
  }

  private void deliverSinglePhoto(LatestFrameSlot slot) {
    try {
      BasicFileAttributes attributes = Files.readAttributes(root, BasicFileAttributes.class);
      slot.put(new Photo(root, version(root.getFileName(), attributes), System.nanoTime()));
    } catch (IOException e) {
      throw InputFile.unreadable(root, e);
    }
  }

  /** Delivers each new photo that has stayed the same for {@link #SETTLE_NS}. */
  private void deliverSettledPhotos(
      Map<Path, FileVersion> photos, long nowNs, LatestFrameSlot slot) {
    Set<FileVersion> present = Set.copyOf(photos.values());
    firstListedNs.keySet().retainAll(present);
    failures.keySet().retainAll(present);
    for (Map.Entry<Path, FileVersion> photo : photos.entrySet()) {
      FileVersion version = photo.getValue();
      if (!slot.isOpen() || delivered.contains(version)) {
        continue;
      }
      long listedAtNs = firstListedNs.computeIfAbsent(version, unlisted -> nowNs);
      if (nowNs - listedAtNs >= SETTLE_NS) {
        delivered.add(version);
        firstListedNs.remove(version);
        slot.put(new Photo(photo.getKey(), version, listedAtNs));
      }
    }
  }

  /**
   * Warns of each photo that could not be read before {@code limitNs}, and counts it as dropped.
   */
  private void reportFailuresBefore(long limitNs, LatestFrameSlot slot, WarningFilter warnings) {
    failures.forEach(
        (version, failure) -> {
          if (limitNs - failure.atNs >= 0) {
            failures.remove(version);
            slot.countUnusable();
            warnings.accept(
                Note.of(Note.Kind.SOURCE, failure.cause, " (it is tried again if it changes)"));
          }
        });
  }

  /**
   * The photos that are now in the folder, by path. Hidden folders and runs' results are left out.
   */
  private Map<Path, FileVersion> listPhotos(Consumer<Note> warnings) {
    Map<Path, FileVersion> photos = new TreeMap<>();
    SimpleFileVisitor<Path> visitor =
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
            boolean isHiddenOrResults =
                !folder.equals(root)
                    && (String.valueOf(folder.getFileName()).startsWith(".")
                        || Files.exists(folder.resolve("frames.jsonl")));
            boolean isOwnMasks = folder.toAbsolutePath().normalize().equals(ownMasks);
            return isHiddenOrResults || isOwnMasks
                ? FileVisitResult.SKIP_SUBTREE
                : FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            if (attributes.isRegularFile() && isWanted.test(file) && ImageFolder.isImage(file)) {
              photos.put(file, version(root.relativize(file), attributes));
            }
            return FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFileFailed(Path file, IOException cause) throws IOException {
            if (file.equals(root)) {
              throw cause;
            }
            return FileVisitResult.CONTINUE;
          }
        };
    try {
      Files.walkFileTree(root, Set.of(FileVisitOption.FOLLOW_LINKS), MAX_DEPTH, visitor);
      folderIsLost = false;
    } catch (IOException e) {
      folderIsLost = true;
      warnings.accept(Note.about(root, Note.Kind.SOURCE, InputFile.reason(e), "; trying again"));
    }
    return photos;
  }

  private static FileVersion version(Path name, BasicFileAttributes attributes) {
    return new FileVersion(
        name.toString(), attributes.size(), attributes.lastModifiedTime().toString());
  }

  /** A photo that has been delivered, and is not yet read. */
  private final class Photo implements ArrivedFrame {
    private final Path file;
    private final FileVersion version;
    private final long arrivalNs;
    private final int index = photosDelivered++;

    Photo(Path file, FileVersion version, long arrivalNs) {
      this.file = file;
      this.version = version;
      this.arrivalNs = arrivalNs;
    }

    @Override
    public FrameTime time() {
      return FrameTime.ofPhoto(file, arrivalNs);
    }

    @Override
    public double showAtS() {
      return index * SHOW_EACH_S;
    }

    @Override
    public FrameOrigin origin() {
      return new FrameOrigin(
          /* videoTimeS= */ null,
          /* video= */ null,
          /* videoBytes= */ null,
          version.name,
          version.bytes,
          version.modified);
    }

    @Override
    public DecodedFrame decode() {
      Raster image = Raster.open(file, readOptions);
      PhotoTags tags = PhotoTags.readAnyFormat(file);
      Pose pose = tags.pose(image.width(), image.height());
      return new DecodedFrame(image, tags.isTurned(), time -> pose, tags, /* pixelAspect= */ 1);
    }

    @Override
    public boolean requestRetry(BadInputException cause) {
      failures.put(version, new Failure(cause.message(), System.nanoTime()));
      return isFolder && !endsWhenDone;
    }
  }
}
