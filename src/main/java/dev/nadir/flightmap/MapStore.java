package dev.nadir.flightmap;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.flightmap.align.Features;
import dev.nadir.flightmap.align.Overlap;
import dev.nadir.flightmap.ground.Camera;
import dev.nadir.geo.Attitude;
import dev.nadir.geo.Optics;
import dev.nadir.geo.UtmZone;
import dev.nadir.pixels.OpenCv;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.opencv_core.Mat;

/**
 * The hidden folder from which a later run carries a map on. It has the map's {@link Header}, and
 * two files for each frame: its pixels, and its {@link StoredFrame}. Each file appears whole, and
 * begins with the format's number.
 */
final class MapStore {
  private static final String FOLDER = ".map";
  private static final int FORMAT = 1;
  private static final int CACHED_FRAMES = 16;

  /**
   * What is fixed when a map begins.
   *
   * @param takeOffM as {@link Site} takes it
   * @param featureStepM as {@link Features#find} takes it
   */
  record Header(
      MapGrid grid,
      List<String> classNames,
      boolean hasTerrain,
      double takeOffM,
      double featureStepM) {}

  /**
   * One frame, apart from its pixels.
   *
   * @param number its number in the run's log
   * @param overlaps those with earlier frames
   */
  record StoredFrame(long number, Camera measured, Features features, List<Overlap> overlaps) {}

  private interface Writing {
    void writeTo(DataOutputStream out) throws IOException;
  }

  private interface Reading<T> {
    T readFrom(ByteBuffer in);
  }

  private final Path folder;
  private final Map<Integer, FrameContent> recent =
      new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

  MapStore(Path resultFolder) {
    folder = resultFolder.resolve(FOLDER);
  }

  Path folder() {
    return folder;
  }

  Optional<Header> readHeader() {
    OutputFile.discardDrafts(folder);
    return Optional.of("header")
        .filter(name -> Files.exists(folder.resolve(name)))
        .map(
            name ->
                read(
                    name,
                    in ->
                        new Header(
                            new MapGrid(new UtmZone(in.getInt()), in.getInt()),
                            Stream.generate(() -> new String(readBytes(in), StandardCharsets.UTF_8))
                                .limit(in.getInt())
                                .toList(),
                            in.get() != 0,
                            in.getDouble(),
                            in.getDouble())));
  }

  void write(Header header) {
    OutputFile.createFolder(folder);
    write(
        "header",
        out -> {
          out.writeInt(header.grid.zone().number());
          out.writeInt(header.grid.level());
          out.writeInt(header.classNames.size());
          for (String name : header.classNames) {
            writeBytes(out, name.getBytes(StandardCharsets.UTF_8));
          }
          out.writeBoolean(header.hasTerrain);
          out.writeDouble(header.takeOffM);
          out.writeDouble(header.featureStepM);
        });
  }

  boolean has(int frame) {
    return Files.exists(folder.resolve(frame + ".frame"));
  }

  StoredFrame readFrame(int frame) {
    return read(
        frame + ".frame",
        in -> {
          long number = in.getLong();
          double[] values = DoubleStream.generate(in::getDouble).limit(16).toArray();
          Optics optics =
              new Optics(
                  values[7],
                  values[8],
                  values[9],
                  values[10],
                  Arrays.stream(values, 11, 16).boxed().toList());
          Camera camera =
              new Camera(
                  values[0],
                  values[1],
                  values[2],
                  Attitude.fromQuaternion(values[3], values[4], values[5], values[6]),
                  optics);
          float[] directions = readFloats(in);
          long[] descriptions = LongStream.generate(in::getLong).limit(in.getInt()).toArray();
          List<Overlap> overlaps =
              Stream.generate(
                      () ->
                          new Overlap(
                              Objects.checkIndex(in.getInt(), frame), frame, readFloats(in)))
                  .limit(in.getInt())
                  .toList();
          return new StoredFrame(number, camera, new Features(directions, descriptions), overlaps);
        });
  }

  void write(int frame, StoredFrame stored) {
    Camera camera = stored.measured;
    Optics optics = camera.optics();
    double[] values =
        Stream.of(
                DoubleStream.of(camera.eastM(), camera.northM(), camera.upM()),
                DoubleStream.of(camera.attitude().toQuaternion()),
                DoubleStream.of(
                    optics.focalX(), optics.focalY(), optics.centreX(), optics.centreY()),
                optics.distortion().stream().mapToDouble(Double::doubleValue))
            .flatMapToDouble(part -> part)
            .toArray();
    write(
        frame + ".frame",
        out -> {
          out.writeLong(stored.number);
          for (double value : values) {
            out.writeDouble(value);
          }
          writeFloats(out, stored.features.directions());
          out.writeInt(stored.features.descriptions().length);
          for (long word : stored.features.descriptions()) {
            out.writeLong(word);
          }
          out.writeInt(stored.overlaps.size());
          for (Overlap overlap : stored.overlaps) {
            out.writeInt(overlap.first());
            writeFloats(out, overlap.directions());
          }
        });
  }

  /** The picture is stored as a JPEG. */
  void write(int frame, FrameContent content) {
    FrameContent.Grid scores = content.scores();
    write(
        frame + ".pixels",
        out -> {
          try (PointerScope scope = OpenCv.scope()) {
            writeBytes(out, OpenCv.encode(content.pixels().asMat(), "jpg"));
          }
          out.writeInt(scores.columns());
          out.writeInt(scores.rows());
          out.writeInt(scores.channels());
          out.writeDouble(scores.acrossFrame());
          out.writeDouble(scores.downFrame());
          writeBytes(out, scores.values());
        });
  }

  FrameContent content(int frame) {
    if (recent.size() > CACHED_FRAMES) {
      recent.remove(recent.keySet().iterator().next());
    }
    return recent.computeIfAbsent(
        frame,
        missing ->
            read(
                frame + ".pixels",
                in ->
                    new FrameContent(
                        decode(readBytes(in)),
                        new FrameContent.Grid(
                            in.getInt(),
                            in.getInt(),
                            in.getInt(),
                            in.getDouble(),
                            in.getDouble(),
                            readBytes(in)))));
  }

  private static FrameContent.Grid decode(byte[] jpeg) {
    try (PointerScope scope = OpenCv.scope()) {
      Mat picture = OpenCv.decode(jpeg, jpeg.length, opencv_imgcodecs.IMREAD_COLOR);
      if (picture.empty()) {
        throw new IllegalArgumentException("not a JPEG");
      }
      byte[] rgb = new byte[3 * picture.cols() * picture.rows()];
      picture.data().get(rgb);
      return new FrameContent.Grid(
          picture.cols(), picture.rows(), 3, picture.cols(), picture.rows(), rgb);
    }
  }

  private void write(String name, Writing writing) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeInt(FORMAT);
      writing.writeTo(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    OutputFile.write(folder.resolve(name), /* overwrite= */ true, bytes.toByteArray());
  }

  private <T> T read(String name, Reading<T> reading) {
    Path file = folder.resolve(name);
    ByteBuffer in = ByteBuffer.wrap(InputFile.bytes(file, Integer.MAX_VALUE));
    try {
      int format = in.getInt();
      if (format > FORMAT) {
        throw new BadInputException(
            file,
            "has map format "
                + format
                + ", and this Nadir reads up to "
                + FORMAT
                + "; upgrade Nadir, or choose another folder");
      }
      return reading.readFrom(in);
    } catch (BufferUnderflowException | IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new BadInputException(
          file, "is damaged, so the map cannot be carried on; choose another folder", e);
    }
  }

  private static void writeBytes(DataOutputStream out, byte[] bytes) throws IOException {
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  private static byte[] readBytes(ByteBuffer in) {
    byte[] bytes = new byte[Objects.checkIndex(in.getInt(), in.remaining() + 1)];
    in.get(bytes);
    return bytes;
  }

  private static void writeFloats(DataOutputStream out, float[] values) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(values.length * Float.BYTES);
    bytes.asFloatBuffer().put(values);
    writeBytes(out, bytes.array());
  }

  private static float[] readFloats(ByteBuffer in) {
    FloatBuffer stored = ByteBuffer.wrap(readBytes(in)).asFloatBuffer();
    float[] values = new float[stored.remaining()];
    stored.get(values);
    return values;
  }
}
