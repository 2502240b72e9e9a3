package dev.nadir.server.jobs;

import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.model.Model;
import dev.nadir.teach.LessonFiles;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * The models that were taught on the page. They are ordinary model files, in a folder of the
 * server's state. Thread-safe.
 */
public final class TaughtModels {
  private static final String ENDING = ".onnx";
  private static final int MAX_NAME_BYTES = 200;

  private final Path folder;

  public TaughtModels(Path stateFolder) {
    folder = stateFolder.toAbsolutePath().resolve("models");
  }

  /** Their names, which are those of their files. */
  List<String> names() {
    return SystemFiles.find(folder, "[^.].*(?<!\\.int8)\\.onnx").stream()
        .map(file -> String.valueOf(file.getFileName()))
        .toList();
  }

  /** The file of a model that is there. */
  public Path fileOf(String name) {
    if (!names().contains(name)) {
      throw HttpProblem.notFound("no model named '" + name + "' was taught here");
    }
    return folder.resolve(name);
  }

  /** The file for a new model. Its name gets the ending {@code .onnx} if it lacks that. */
  public Path newFile(String name) {
    String stem = name.strip().replaceFirst("(?i)\\.onnx$", "");
    if (!stem.matches("[^./\\\\\\p{C}\\p{Zl}\\p{Zp}][^/\\\\\\p{Cc}\\p{Zl}\\p{Zp}]*")
        || stem.endsWith(".int8")
        || stem.getBytes(StandardCharsets.UTF_8).length > MAX_NAME_BYTES) {
      throw HttpProblem.unprocessable(
          "a model needs a short name that has no slash, does not begin with a dot, and does not"
              + " end in .int8");
    }
    OutputFile.createFolder(folder);
    return folder.resolve(stem + ENDING);
  }

  /** The file that says which strokes a model was taught from. */
  public static Path originOf(Path model) {
    return model.resolveSibling(InputFile.stem(model) + ".origin");
  }

  /** A model's file, and its INT8 form if it has one. */
  public List<Path> filesOf(String name) {
    Path model = fileOf(name);
    return Stream.of(model, Model.int8PathOf(model)).filter(Files::exists).toList();
  }

  /** Removes a model. The maps that it made stay. */
  public void delete(String name) {
    Path model = fileOf(name);
    for (Path file :
        List.of(
            model,
            Model.int8PathOf(model),
            originOf(model),
            new LessonFiles(model, /* overwrite= */ true).nextPlaces())) {
      try {
        Files.deleteIfExists(file);
      } catch (IOException e) {
        throw new NadirException(name + " cannot be removed: " + InputFile.reason(e), e);
      }
    }
  }

  /** A text, with these models called by their names and not by their paths. */
  String hidePaths(String text) {
    return text.replace(folder + "/", "");
  }
}
