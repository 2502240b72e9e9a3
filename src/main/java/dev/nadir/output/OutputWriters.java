package dev.nadir.output;

import dev.nadir.classes.LandClass;
import dev.nadir.files.OutputFile;
import dev.nadir.geo.Crs;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.ConfidenceBand;
import dev.nadir.mask.Legend;
import dev.nadir.mask.MaskFormat;
import dev.nadir.mask.MaskRecord;
import dev.nadir.mask.RowSink;
import dev.nadir.mask.RowWriter;
import dev.nadir.message.Note;
import dev.nadir.pipeline.Sinks;
import dev.nadir.raster.Raster;
import dev.nadir.raster.gdal.GeoSidecars;
import dev.nadir.render.Preview;
import dev.nadir.vector.PolygonOptions;
import dev.nadir.vector.PolygonWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The writers of one image's {@link Outputs}. No file gets its name until all are safely written.
 * Its creator closes it.
 */
public final class OutputWriters implements AutoCloseable {
  private final Outputs outputs;
  private final Raster image;
  private final List<OutputFile> files = new ArrayList<>();
  private final List<RowWriter> writers = new ArrayList<>();
  private List<LandClass> classes = List.of();
  private MaskRecord record = MaskRecord.UNKNOWN;

  public OutputWriters(Outputs outputs, Raster image) {
    outputs.check(image.path());
    this.outputs = outputs;
    this.image = image;
  }

  /** Opens the writers. {@code counts} gets the mask too. */
  public Sinks open(Legend legend, ClassCounts counts) {
    return open(legend, counts, /* hasConfidence= */ false);
  }

  /** The same. If the work can give confidence, the polygons ask for it. */
  public Sinks open(Legend legend, ClassCounts counts, boolean hasConfidence) {
    List<RowSink> confidence = new ArrayList<>();
    classes = legend.classes();
    List<RowSink> mask = new ArrayList<>(List.of(counts));
    mask.add(
        closeLater(
            MaskFormat.fromExtension(outputs.mask())
                .writer(reserve(outputs.mask()), image.grid(), legend.classes(), () -> record)));
    GeoSidecars.contentsForMask(outputs.mask(), image.georeference(), legend.classes())
        .forEach((path, text) -> reserve(path).append(StandardCharsets.UTF_8.encode(text)));
    if (outputs.preview() != null) {
      mask.add(closeLater(new Preview(reserve(outputs.preview()), image, legend, counts)));
    }
    if (outputs.polygons() != null) {
      PolygonWriter polygons =
          new PolygonWriter(
              this::reserve, outputs.polygons(), image, legend.classes(), hasConfidence);
      mask.add(closeLater(polygons));
      if (hasConfidence) {
        confidence.add(polygons::addConfidence);
      }
    }
    if (outputs.confidence() != null) {
      confidence.add(closeLater(ConfidenceBand.writer(reserve(outputs.confidence()), image)));
    }
    return new Sinks(mask, confidence.isEmpty() ? null : RowSink.toAll(confidence), null);
  }

  /** A note, if some of the outputs cannot give the image's coordinate system exactly. */
  public Optional<Note> coordinateSystemNote() {
    PolygonOptions polygons = outputs.polygons();
    // A GeoTIFF copies the image's own keys. Other formats need the system written out as text.
    boolean needsText =
        MaskFormat.fromExtension(outputs.mask()) == MaskFormat.PNG || polygons != null;
    Optional<Crs> crs = image.georeference().crs();
    if (!needsText || crs.isEmpty()) {
      return Optional.empty();
    }
    if (crs.get().text().isEmpty()) {
      return Optional.of(
          Note.of(
              Note.Kind.COORDINATE_SYSTEM,
              "Nadir cannot spell out this image's custom coordinate system: a .tif mask keeps it,"
                  + " and other outputs have its coordinates without its name."));
    }
    return Optional.empty();
  }

  private OutputFile reserve(Path path) {
    OutputFile file = OutputFile.reserve(path, outputs.replaceable().test(path));
    files.add(file);
    return file;
  }

  private RowWriter closeLater(RowWriter writer) {
    writers.add(writer);
    return writer;
  }

  /** Finishes and names every file. The mask comes last, so where it exists the others do. */
  public void commit(MaskRecord howItWasMade) {
    record = howItWasMade;
    writers.forEach(RowWriter::finish);
    files.forEach(OutputFile::sync);
    outputs.beforeNaming().accept(List.copyOf(files));
    if (Files.exists(outputs.mask())) {
      // A GIS would apply the old mask's sidecars to the new one.
      GeoSidecars.possiblePathsFor(outputs.mask()).stream()
          .filter(outputs.replaceable())
          .forEach(stale -> stale.toFile().delete());
    }
    if (outputs.polygons() != null && Files.exists(outputs.polygons().file())) {
      outputs.polygons().companions().stream()
          .filter(outputs.replaceable())
          .forEach(stale -> stale.toFile().delete());
    }
    // A GIS rewrites the legend's file as it likes, so that is not among the files that are
    // recorded.
    GeoSidecars.legendPathFor(outputs.mask())
        .ifPresent(
            path ->
                OutputFile.write(
                    path,
                    /* overwrite= */ true,
                    GeoSidecars.legendText(classes).getBytes(StandardCharsets.UTF_8)));
    for (int i = files.size() - 1; i >= 0; i--) {
      files.get(i).commit();
    }
  }

  @Override
  public void close() {
    try {
      writers.forEach(RowWriter::close);
    } finally {
      files.forEach(OutputFile::close);
    }
  }
}
