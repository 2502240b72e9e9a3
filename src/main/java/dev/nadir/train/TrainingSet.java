package dev.nadir.train;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.LandClass;
import dev.nadir.NadirException;
import dev.nadir.eval.Dataset;
import dev.nadir.eval.LabelReader;
import dev.nadir.eval.Labels;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.Sha256;
import dev.nadir.model.ClassList;
import dev.nadir.raster.Canvas;
import dev.nadir.raster.Raster;
import dev.nadir.raster.Window;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;

/**
 * A dataset's labelled parts, decoded once into a scratch file, so that memory does not grow with
 * the data. One thread uses it, and its creator closes it.
 */
public final class TrainingSet implements AutoCloseable {
  private static final int MAX_SCENE_PX = 2304;

  /** The unlabelled rim that is kept around labels, as their context. */
  private static final int CONTEXT_PX = 64;

  /** Large scenes are drawn more often, but not in proportion: they repeat themselves more. */
  private static final double AREA_POWER = 0.75;

  private static final int STRAYS_NAMED = 3;

  /**
   * A part of an image. From {@code offset} on, the file has its RGB bytes and then its class ids.
   */
  record Scene(int width, int height, long offset) {}

  private final OutputFile beside;
  private final FileChannel store;
  private final NavigableMap<Double, Scene> byCumulativeOdds = new TreeMap<>();
  private final long[] counts = new long[256];
  private final List<String> warnings = new ArrayList<>();
  private final Sha256 hash = new Sha256();
  private final String sha256;
  private final int classCount;
  private final Canvas canvas = Canvas.allocate(MAX_SCENE_PX, MAX_SCENE_PX);
  private final ByteBuffer idRows = ByteBuffer.allocateDirect(MAX_SCENE_PX * MAX_SCENE_PX);

  /** Reads and checks every image and label. The scratch file is on the disk of {@code beside}. */
  public TrainingSet(Dataset dataset, ClassList classes, OutputFile beside) {
    this.beside = beside;
    classCount = classes.size();
    LabelReader reader = LabelReader.of(dataset.labels(), classes);
    try {
      store = beside.scratch();
    } catch (IOException e) {
      throw beside.failure(e);
    }
    try {
      for (int i = 0; i < dataset.images().size(); i++) {
        try (Raster image = Raster.open(dataset.images().get(i), dataset.reading());
            Labels labels = reader.open(dataset.labels().get(i), image)) {
          add(image, labels);
        }
      }
      if (byCumulativeOdds.isEmpty()) {
        throw new BadInputException(
            dataset.folder(),
            "no pixel of its labels belongs to a class; check the ids or colours in --classes");
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    sha256 = hash.hex();
    List<LabelReader.Stray> strays = reader.strays();
    strays.stream()
        .limit(STRAYS_NAMED)
        .forEach(
            stray ->
                warnings.add(
                    stray.file()
                        + ": the "
                        + stray.value()
                        + " belongs to no class; its "
                        + stray.pixels()
                        + " pixels in the dataset count as unlabelled"));
    if (strays.size() > STRAYS_NAMED) {
      warnings.add("so do rarer values, " + (strays.size() - STRAYS_NAMED) + " in all");
    }
    classes.classes().stream()
        .filter(known -> counts[known.id()] == 0)
        .forEach(
            absent ->
                warnings.add(
                    dataset.folder()
                        + ": no pixel is labelled as the class '"
                        + absent.name()
                        + "', so it cannot be learned"));
  }

  private void add(Raster image, Labels labels) {
    int width = part(image.width());
    int height = part(image.height());
    for (int y = 0; y < image.height(); y += height) {
      for (int x = 0; x < image.width(); x += width) {
        Window piece = new Window(x, y, width, height).within(image.bounds());
        byte[] ids = labels.read(piece);
        labelledPart(piece, ids)
            .ifPresent(kept -> add(image, kept, kept.relativeTo(piece), ids, piece.width()));
      }
    }
  }

  private static int part(int length) {
    int parts = (length - 1) / MAX_SCENE_PX + 1;
    return (length - 1) / parts + 1;
  }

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
            Window.between(
                    columns.getMin() - CONTEXT_PX,
                    rows.getMin() - CONTEXT_PX,
                    columns.getMax() + 1 + CONTEXT_PX,
                    rows.getMax() + 1 + CONTEXT_PX)
                .within(piece));
  }

  private void add(Raster image, Window window, Window inIds, byte[] pieceIds, int pieceWidth) {
    byte[] ids = new byte[window.area()];
    image.readHoles(window, ids);
    long labelled = 0;
    for (int y = inIds.y(), at = 0; y < inIds.bottom(); y++) {
      for (int x = inIds.x(); x < inIds.right(); x++, at++) {
        ids[at] |= pieceIds[y * pieceWidth + x];
        counts[ids[at] & 0xff]++;
        labelled += ids[at] == (byte) LandClass.NO_DATA ? 0 : 1;
      }
    }
    if (labelled == 0) {
      return;
    }
    ByteBuffer rgb = canvas.rgb().slice(0, 3 * ids.length);
    image.read(window, new Canvas(window.width(), window.height(), rgb), 0, 0);
    try {
      byCumulativeOdds.put(
          (byCumulativeOdds.isEmpty() ? 0 : byCumulativeOdds.lastKey())
              + Math.pow((double) labelled, AREA_POWER),
          new Scene(window.width(), window.height(), store.position()));
      for (ByteBuffer bytes : List.of(rgb.clear(), ByteBuffer.wrap(ids))) {
        hash.add(bytes);
        while (bytes.hasRemaining()) {
          store.write(bytes);
        }
      }
    } catch (IOException e) {
      throw new NadirException(
          beside.target()
              + ": training needs four bytes of its disk for each labelled pixel: "
              + InputFile.reason(e),
          e);
    }
  }

  Scene pick(Random random) {
    return requireNonNull(
            byCumulativeOdds.ceilingEntry(random.nextDouble() * byCumulativeOdds.lastKey()))
        .getValue();
  }

  /** Whole rows of a scene's pixels, valid until the next call. */
  ByteBuffer rgb(Scene scene, int top, int rows) {
    return read(
        canvas.rgb().slice(0, 3 * rows * scene.width), scene.offset + 3L * top * scene.width);
  }

  /** Whole rows of a scene's class ids, valid until the next call. */
  ByteBuffer ids(Scene scene, int top, int rows) {
    return read(
        idRows.slice(0, rows * scene.width),
        scene.offset + (3L * scene.height + top) * scene.width);
  }

  private ByteBuffer read(ByteBuffer bytes, long offset) {
    try {
      while (bytes.hasRemaining()) {
        if (store.read(bytes, offset + bytes.position()) < 0) {
          throw new EOFException();
        }
      }
      return bytes.clear();
    } catch (IOException e) {
      throw beside.failure(e);
    }
  }

  /** How many pixels each class has. */
  public long[] classPixels() {
    return Arrays.copyOf(counts, classCount);
  }

  /** What is odd about the labels. */
  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  /** A hash of every pixel and label. */
  public String sha256() {
    return sha256;
  }

  @Override
  public void close() {
    try {
      store.close();
    } catch (IOException e) {
      throw beside.failure(e);
    }
  }
}
