package dev.nadir.train.data;

import static java.util.stream.Collectors.joining;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.eval.LabelCodes;
import dev.nadir.files.OutputFile;
import dev.nadir.files.Sha256;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.labels.Dataset;
import dev.nadir.labels.LabelReader;
import dev.nadir.labels.Labels;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.message.Setting;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.train.data.SceneSampler.Place;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The useful parts of some folders of imagery, decoded once into a scratch file, so that memory
 * does not grow with the data. One thread uses it at a time, and its creator closes it.
 *
 * <p>A <em>scene</em> is a rectangle of one image, of at most {@link #MAX_SCENE_PX} a side. Crops
 * are cut from scenes. Of a labelled image, only the labelled area and a border around it are
 * stored.
 */
public final class SceneStore implements AutoCloseable {
  private static final int MAX_SCENE_PX = 2304;

  /**
   * The width of the border that is kept around the labelled area, so that the network sees its
   * surroundings.
   */
  private static final int CONTEXT_PX = 64;

  /**
   * One raster of a scene in the scratch file: its pixels, its labels, or one of a teacher's maps.
   *
   * @param offset where its first row starts in the file
   */
  record Plane(int width, int height, SampleFormat format, long offset) {}

  /** The stored form of {@link TeacherMaps}. */
  record TeacherPlanes(Plane probabilities, Plane features) {}

  /** The grids of one scene. */
  record Scene(Plane pixels, Plane labels, @Nullable TeacherPlanes teacher) {}

  private final LabelCodes codes;
  private final ScratchFile scratchFile;
  private final List<Scene> scenes = new ArrayList<>();
  private final SceneSampler sampler = new SceneSampler();
  private final long[] pixelsByCode = new long[256];
  private final List<Note> notes = new ArrayList<>();
  private final Sha256 hash = new Sha256();
  private final String sha256;
  private final SampleFormat format;
  private final BandStatistics statistics;
  private ByteBuffer rowBuffer;

  /**
   * Reads and checks every image and label, and adds the labels' meanings to {@code codes}. The
   * scratch file is on the disk of {@code beside}.
   */
  public SceneStore(List<? extends TrainingFolder> folders, LabelCodes codes, OutputFile beside) {
    this.codes = codes;
    format = folders.get(0).readOptions().format();
    statistics = new BandStatistics(format.bands());
    rowBuffer = ByteBuffer.allocateDirect(format.pixelBytes() * MAX_SCENE_PX * MAX_SCENE_PX);
    scratchFile =
        new ScratchFile(
            beside,
            (format.pixelBytes() + 1) + " bytes of its disk for each pixel that it learns from");
    try {
      for (int folderIndex = 0; folderIndex < folders.size(); folderIndex++) {
        if (folders.get(folderIndex) instanceof TrainingFolder.Labelled labelled) {
          addLabelledFolder(labelled, folderIndex);
        } else if (folders.get(folderIndex) instanceof TrainingFolder.Unlabelled unlabelled) {
          addUnlabelledFolder(unlabelled, folderIndex);
        }
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    sha256 = hash.hex();
    warnOfAbsentClasses(folders);
  }

  private void warnOfAbsentClasses(List<? extends TrainingFolder> folders) {
    String folderNames =
        folders.stream().map(each -> each.folder().toString()).collect(joining(", "));
    for (LandClass landClass : codes.classes().classes()) {
      boolean occurs =
          IntStream.range(0, codes.count())
              .anyMatch(code -> codes.allows(code, landClass.id()) && pixelsByCode[code] > 0);
      if (!occurs) {
        notes.add(
            Note.of(
                Note.Kind.TRAINING,
                folderNames + ": no pixel is labelled as the class '" + landClass.name(),
                "', so it cannot be learned from labels",
                ". If it is what the labels leave out, give ",
                Setting.BACKGROUND.to(landClass.name())));
      }
    }
  }

  private void addLabelledFolder(TrainingFolder.Labelled folder, int folderIndex) {
    Dataset dataset = folder.dataset();
    UnaryOperator<Labels> toCodes = codes.add(folder.table(), dataset.folder());
    LabelReader reader = LabelReader.forLabels(dataset, folder.table());
    int scenesBefore = scenes.size();
    for (int i = 0; i < dataset.images().size(); i++) {
      Path file = dataset.images().get(i);
      Place place = new Place(folderIndex, Dataset.placeOf(file), folder.weight());
      try (Raster image = Raster.open(file, dataset.readOptions());
          Labels labels = toCodes.apply(reader.open(dataset.labels().get(i), image))) {
        for (Window piece : splitIntoPieces(image)) {
          byte[] ids = labels.read(piece);
          labelledPart(piece, ids)
              .ifPresent(part -> addLabelledScene(image, place, part, piece, ids));
        }
      }
    }
    if (scenes.size() == scenesBefore) {
      throw new BadInputException(
          dataset.folder(),
          Message.of(
              "no pixel of its labels belongs to a class; check the ids or colours in ",
              Setting.CLASSES));
    }
    notes.addAll(reader.notes());
  }

  private void addUnlabelledFolder(TrainingFolder.Unlabelled folder, int folderIndex) {
    int scenesBefore = scenes.size();
    for (Path file : folder.images()) {
      Place place = new Place(folderIndex, Dataset.placeOf(file), folder.weight());
      try (Raster image = Raster.open(file, folder.readOptions())) {
        for (Window piece : splitIntoPieces(image)) {
          byte[] ids = new byte[piece.area()];
          image.readNoData(piece, ids);
          long withData =
              IntStream.range(0, ids.length).filter(i -> ids[i] != Validity.NO_DATA).count();
          Arrays.fill(ids, (byte) LandClass.NO_DATA);
          storeScene(image, place, piece, ids, withData);
        }
      }
    }
    if (scenes.size() == scenesBefore) {
      throw new BadInputException(folder.folder(), "its images hold only no-data");
    }
  }

  /** An image in equal pieces, each small enough to be a scene. */
  private static List<Window> splitIntoPieces(Raster image) {
    int width = pieceLength(image.width());
    int height = pieceLength(image.height());
    List<Window> pieces = new ArrayList<>();
    for (int y = 0; y < image.height(); y += height) {
      for (int x = 0; x < image.width(); x += width) {
        pieces.add(new Window(x, y, width, height).intersect(image.bounds()));
      }
    }
    return pieces;
  }

  private static int pieceLength(int length) {
    int parts = (length - 1) / MAX_SCENE_PX + 1;
    return (length - 1) / parts + 1;
  }

  /**
   * The box around the labelled pixels of a piece, with a border of its surroundings. Empty if none
   * is labelled.
   */
  private static Optional<Window> labelledPart(Window piece, byte[] ids) {
    IntSummaryStatistics columns = new IntSummaryStatistics();
    IntSummaryStatistics rows = new IntSummaryStatistics();
    for (int y = piece.y(), at = 0; y < piece.bottom(); y++) {
      for (int x = piece.x(); x < piece.right(); x++) {
        if (ids[at++] != (byte) LandClass.NO_DATA) {
          columns.accept(x);
          rows.accept(y);
        }
      }
    }
    return rows.getCount() == 0
        ? Optional.empty()
        : Optional.of(
            Window.fromCorners(
                    columns.getMin() - CONTEXT_PX,
                    rows.getMin() - CONTEXT_PX,
                    columns.getMax() + 1 + CONTEXT_PX,
                    rows.getMax() + 1 + CONTEXT_PX)
                .intersect(piece));
  }

  private void addLabelledScene(
      Raster image, Place place, Window part, Window piece, byte[] pieceIds) {
    Window inPiece = part.relativeTo(piece);
    byte[] ids = new byte[part.area()];
    image.readNoData(part, ids);
    long labelled = 0;
    for (int y = inPiece.y(), at = 0; y < inPiece.bottom(); y++) {
      for (int x = inPiece.x(); x < inPiece.right(); x++, at++) {
        // No-data is 255 here and 0 elsewhere, so a pixel with no data becomes unlabelled.
        ids[at] |= pieceIds[y * piece.width() + x];
        pixelsByCode[ids[at] & 0xff]++;
        labelled += ids[at] == (byte) LandClass.NO_DATA ? 0 : 1;
      }
    }
    storeScene(image, place, part, ids, labelled);
  }

  private void storeScene(Raster image, Place place, Window window, byte[] ids, long usefulPixels) {
    if (usefulPixels == 0) {
      return;
    }
    ByteBuffer samples =
        rowBuffer.slice(0, format.pixelBytes() * ids.length).order(ByteOrder.nativeOrder());
    image.read(window, new PixelBuffer(window.width(), window.height(), format, samples), 0, 0);
    if (format.type() == SampleType.FLOAT32) {
      byte[] noData = new byte[ids.length];
      image.readNoData(window, noData);
      statistics.add(samples.clear().asFloatBuffer(), noData);
    }
    hash.add(samples.clear());
    hash.add(ByteBuffer.wrap(ids));
    scenes.add(
        new Scene(
            new Plane(window.width(), window.height(), format, scratchFile.append(samples)),
            storePlane(ByteBuffer.wrap(ids), window.width(), window.height()),
            /* teacher= */ null));
    sampler.add(place, usefulPixels);
  }

  private Plane storePlane(ByteBuffer bytes, int width, int height) {
    return new Plane(
        width,
        height,
        new SampleFormat(bytes.capacity() / width / height, SampleType.UINT8),
        scratchFile.append(bytes));
  }

  /** Runs a teacher on each scene, and stores its maps with the scene. */
  public void addTeacherMaps(Function<PixelBuffer, TeacherMaps> teacher, Progress progress) {
    for (int i = 0; i < scenes.size(); i++) {
      Scene scene = scenes.get(i);
      Plane rgb = scene.pixels();
      TeacherMaps maps =
          teacher.apply(new PixelBuffer(rgb.width, rgb.height, readRows(rgb, 0, rgb.height)));
      scenes.set(
          i,
          new Scene(
              rgb,
              scene.labels(),
              new TeacherPlanes(
                  storeCoarsePlane(maps.probabilities(), rgb, TeacherMaps.PROBABILITY_CELL_PX),
                  storeCoarsePlane(maps.features(), rgb, TeacherMaps.FEATURE_CELL_PX))));
      progress.update(i + 1, scenes.size());
    }
  }

  private Plane storeCoarsePlane(ByteBuffer bytes, Plane rgb, int cellPx) {
    return storePlane(
        bytes, TeacherMaps.cells(rgb.width, cellPx), TeacherMaps.cells(rgb.height, cellPx));
  }

  Scene randomScene(Random random) {
    return scenes.get(sampler.draw(random));
  }

  /** Whole rows of a plane, valid until the next call. */
  ByteBuffer readRows(Plane plane, int top, int count) {
    int rowBytes = plane.width * plane.format.pixelBytes();
    if (rowBuffer.capacity() < count * rowBytes) {
      rowBuffer = ByteBuffer.allocateDirect(count * rowBytes);
    }
    return scratchFile.read(
        rowBuffer.slice(0, count * rowBytes), plane.offset + (long) top * rowBytes);
  }

  /** What each pixel of its scenes holds. */
  public SampleFormat format() {
    return format;
  }

  /** How raw samples are scaled for the network. Nothing if the scenes hold bytes. */
  public Optional<Normalisation> scaling() {
    return format.type() == SampleType.UINT8
        ? Optional.empty()
        : Optional.of(statistics.toNormalisation());
  }

  int classCount() {
    return codes.classes().size();
  }

  /** How many pixels are labelled as each class alone. */
  public long[] classPixels() {
    return Arrays.copyOf(pixelsByCode, codes.classes().size());
  }

  /** The problems that were found in the labels. */
  public List<Note> notes() {
    return List.copyOf(notes);
  }

  /** A hash of every pixel and label. Checkpoints hold it, so what it covers must not change. */
  public String sha256() {
    return sha256;
  }

  @Override
  public void close() {
    scratchFile.close();
  }
}
