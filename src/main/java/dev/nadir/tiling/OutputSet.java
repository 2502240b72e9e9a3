package dev.nadir.tiling;

import dev.nadir.files.OutputFile;
import dev.nadir.raster.ClassCounts;
import dev.nadir.raster.ConfidenceBand;
import dev.nadir.raster.Legend;
import dev.nadir.raster.MaskFormat;
import dev.nadir.raster.Preview;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RowSink;
import dev.nadir.raster.RowWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The writers of one image's {@link Outputs}. No file gets its name until all are safely written.
 * Its creator closes it.
 */
final class OutputSet implements AutoCloseable {
  private final Outputs outputs;
  private final Raster image;
  private final List<OutputFile> files = new ArrayList<>();
  private final List<RowWriter> writers = new ArrayList<>();

  OutputSet(Outputs outputs, Raster image) {
    outputs.check(image.path());
    this.outputs = outputs;
    this.image = image;
  }

  /** Opens the writers. {@code counts} gets the mask too. */
  Sinks open(Legend legend, ClassCounts counts) {
    List<RowSink> mask = new ArrayList<>(List.of(counts));
    mask.add(
        own(
            MaskFormat.of(outputs.mask())
                .writer(reserve(outputs.mask()), image, legend.classes())));
    if (outputs.preview() != null) {
      mask.add(own(new Preview(reserve(outputs.preview()), image, legend, counts)));
    }
    return new Sinks(
        mask,
        outputs.confidence() == null
            ? null
            : own(ConfidenceBand.writer(reserve(outputs.confidence()), image)));
  }

  private OutputFile reserve(Path path) {
    OutputFile file = OutputFile.reserve(path, outputs.overwrite());
    files.add(file);
    return file;
  }

  private RowWriter own(RowWriter writer) {
    writers.add(writer);
    return writer;
  }

  /** Finishes and names every file. The mask comes last, so where it exists the others do. */
  void commit() {
    writers.forEach(RowWriter::finish);
    files.forEach(OutputFile::sync);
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
