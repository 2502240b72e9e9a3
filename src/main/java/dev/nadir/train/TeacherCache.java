package dev.nadir.train;

import dev.nadir.classes.ClassList;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.Safetensors;
import dev.nadir.files.Sha256;
import dev.nadir.json.Json;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.train.FrozenNetwork.PrincipalComponents;
import dev.nadir.train.data.Augmenter;
import dev.nadir.train.data.Batch;
import dev.nadir.train.data.CropSource;
import dev.nadir.train.data.SceneStore;
import dev.nadir.train.data.TeacherMaps;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Keeps a teacher's maps (its class probabilities and features for each cell of a picture) on disk,
 * so that the teacher runs on each picture once, however many runs follow. A file is named by a
 * hash of all that decides its content, and is written whole or not at all. A missing or damaged
 * file is made again. One thread uses it.
 */
final class TeacherCache {
  /** Part of the folder's name, so that a later format never reads this one's files. */
  private static final int FORMAT = 1;

  private static final int SAMPLE_CROPS = 96;
  private static final int SAMPLE_CROP_PX = 224;

  private final FrozenNetwork network;
  private final int classCount;
  private final double maxPixels;
  private final Path folder;
  private final PrincipalComponents components;
  private final String componentsSha256;

  /**
   * Opens the teacher's folder. The first run with a teacher finds its principal components on
   * {@code data}, and later runs read the stored components.
   */
  TeacherCache(Teacher teacher, FrozenNetwork network, ClassList classes, SceneStore data) {
    this.network = network;
    classCount = classes.size();
    maxPixels = 1e6 * teacher.maxMegapixels();
    String key = Json.write(List.of(FORMAT, teacher.sha256(), classes.names()));
    folder =
        teacher
            .cacheFolder()
            .resolve(
                teacher.network().name()
                    + "-"
                    + Sha256.hexOf(key.getBytes(StandardCharsets.UTF_8)).substring(0, 16));
    OutputFile.createFolder(teacher.cacheFolder());
    OutputFile.createFolder(folder);
    Path file = folder.resolve("components.safetensors");
    components = readComponents(file).orElseGet(() -> makeComponents(teacher, data, file));
    componentsSha256 = Sha256.hexOf(file);
  }

  private static Optional<PrincipalComponents> readComponents(Path file) {
    if (!Files.exists(file)) {
      return Optional.empty();
    }
    Map<String, float[]> arrays = Safetensors.read(file).map(Safetensors::arrays).orElse(Map.of());
    float[] mean = arrays.get("mean");
    float[] matrix = arrays.get("matrix");
    return mean == null || matrix == null
        ? Optional.empty()
        : Optional.of(new PrincipalComponents(mean, matrix));
  }

  private PrincipalComponents makeComponents(Teacher teacher, SceneStore data, Path file) {
    int multiple = teacher.network().sizeMultiple();
    Batch batch = Batch.allocate(1, TeacherMaps.cells(SAMPLE_CROP_PX, multiple) * multiple);
    CropSource crops = Augmenter.unaugmented(data, data.scaling());
    PrincipalComponents computed =
        network.principalComponents(
            IntStream.range(0, SAMPLE_CROPS).mapToObj(i -> crops.fill(batch, i)).iterator());
    new Safetensors(
            Map.of(), new TreeMap<>(Map.of("mean", computed.mean(), "matrix", computed.matrix())))
        .write(file);
    return computed;
  }

  /** The maps of a picture, from the disk if they are there. */
  TeacherMaps mapsOf(PixelBuffer picture) {
    double zoom = Math.min(1, Math.sqrt(maxPixels / picture.width() / picture.height()));
    Sha256 hash = new Sha256();
    hash.add(StandardCharsets.UTF_8.encode(componentsSha256 + " " + picture.width() + " " + zoom));
    hash.add(picture.samples());
    Path file = folder.resolve(hash.hex().substring(0, 32) + ".maps");

    TeacherMaps maps = TeacherMaps.allocate(picture.width(), picture.height(), classCount);
    int probabilityBytes = maps.probabilities().capacity();
    int totalBytes = probabilityBytes + maps.features().capacity();
    if (file.toFile().length() == totalBytes) {
      byte[] stored = InputFile.bytes(file, totalBytes);
      maps.probabilities().put(0, stored, 0, probabilityBytes);
      maps.features().put(0, stored, probabilityBytes, totalBytes - probabilityBytes);
      return maps;
    }
    maps = network.teacherMaps(picture, zoom, components);
    OutputFile.write(
        file,
        /* overwrite= */ true,
        ByteBuffer.allocate(totalBytes)
            .put(maps.probabilities().duplicate())
            .put(maps.features().duplicate())
            .array());
    return maps;
  }
}
