package dev.nadir.teach;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.model.Model;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * The files that a lesson is saved as: a model, its INT8 form, and the places to paint next. Making
 * one checks that they can be written. None gets its name until all are written.
 */
public record LessonFiles(Path model, boolean overwrite) {
  /** Refuses a name that is taken, or that is not an ONNX file's. */
  public LessonFiles {
    if (!InputFile.extension(model).equals("onnx")) {
      throw new BadInputException(model, "a model's name must end in .onnx");
    }
    for (Path file : List.of(model, Model.int8PathOf(model), nextPlacesOf(model))) {
      OutputFile.reserve(file, overwrite).close();
    }
  }

  private static Path nextPlacesOf(Path model) {
    return model.resolveSibling(InputFile.stem(model) + ".next.geojson");
  }

  /** Where the INT8 form goes, if there is one. */
  public Path int8() {
    return Model.int8PathOf(model);
  }

  /** Where the suggestions go. */
  public Path nextPlaces() {
    return nextPlacesOf(model);
  }

  void write(ModelProto main, Optional<ModelProto> int8Form, String nextPlacesJson) {
    try (OutputFile mainFile = OutputFile.reserve(model, overwrite);
        OutputFile int8File = OutputFile.reserve(int8(), overwrite);
        OutputFile placesFile = OutputFile.reserve(nextPlaces(), overwrite)) {
      mainFile.append(ByteBuffer.wrap(main.toByteArray()));
      placesFile.append(StandardCharsets.UTF_8.encode(nextPlacesJson));
      if (int8Form.isPresent()) {
        int8File.append(ByteBuffer.wrap(int8Form.get().toByteArray()));
        int8File.commit();
      } else if (Files.exists(int8())) {
        // It belongs to the model that is being replaced.
        int8().toFile().delete();
      }
      placesFile.commit();
      mainFile.commit();
    }
  }
}
