package dev.nadir.teach.export;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.nadir.BadInputException;
import dev.nadir.files.Float16;
import dev.nadir.json.Json;
import dev.nadir.model.Model;
import dev.nadir.teach.features.FeatureLayer;
import dev.nadir.teach.fit.StrokeSample;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.ShortBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What a taught model remembers, as JSON in its metadata. It keeps the features of a sample of all
 * that it was shown, so that it can be taught again without those images. Features are stored as
 * little-endian 16-bit floats, in Base64.
 *
 * @param source the name of the model that the head was fitted on
 * @param corrects whether the head adds to that model's scores; else it replaces them
 * @param images the names of all images that it was taught on
 * @param background the features of pixels from all over those images
 */
public record TaughtRecord(
    int format,
    String source,
    String sourceSha256,
    List<String> sourceClasses,
    boolean corrects,
    List<FeatureLayer> layers,
    List<String> images,
    List<RememberedStroke> strokes,
    String background) {
  public static final int FORMAT = 1;

  private static final int MAX_PIXELS_PER_CLASS = 400;
  private static final int MAX_BACKGROUND_PIXELS = 600;
  private static final float MAX_FLOAT16 = 65_504;

  /** One stroke, with the features of some of its pixels. */
  public record RememberedStroke(String className, String features) {}

  /** The record of a model that {@code teach} made; nothing for any other. */
  public static Optional<TaughtRecord> readFrom(Model model) {
    return model.file().metadata().taughtJson().map(json -> parse(model.name(), json));
  }

  private static TaughtRecord parse(String modelName, String json) {
    int format = Json.tree(json).map(tree -> tree.path("format").asInt()).orElse(0);
    if (format > FORMAT) {
      throw new BadInputException(
          modelName, "was taught by a later Nadir; upgrade Nadir to teach it again");
    }
    try {
      TaughtRecord record = Json.read(json, TaughtRecord.class);
      if (Stream.of(
                  record.source,
                  record.sourceClasses,
                  record.layers,
                  record.images,
                  record.strokes,
                  record.background)
              .allMatch(field -> field != null)
          && record.layers.size() >= 2
          && !record.backgroundPixels().isEmpty()
          && record.samples().stream().noneMatch(stroke -> stroke.pixels().isEmpty())) {
        return record;
      }
    } catch (JsonProcessingException | IllegalArgumentException damaged) {
      throw new BadInputException(
          modelName, "its record of what it was taught is damaged", damaged);
    }
    throw new BadInputException(modelName, "its record of what it was taught is incomplete");
  }

  /** The record of a model that is about to be taught for the first time. */
  public static TaughtRecord blank(
      Model model, List<String> classNames, List<FeatureLayer> layers) {
    String name = model.name().replaceFirst(".*/", "");
    return new TaughtRecord(
        FORMAT,
        name,
        model.file().graphSha256(),
        classNames,
        /* corrects= */ true,
        layers,
        List.of(),
        List.of(),
        "");
  }

  /**
   * The same model after a lesson. {@code allStrokes} and {@code allBackground} include the old
   * ones.
   */
  public TaughtRecord after(
      boolean nowCorrects,
      List<String> newImages,
      List<StrokeSample> allStrokes,
      List<float[]> allBackground) {
    List<RememberedStroke> remembered = new ArrayList<>();
    for (String name : allStrokes.stream().map(StrokeSample::className).distinct().toList()) {
      List<StrokeSample> own =
          StrokeSample.thinned(
              allStrokes.stream().filter(stroke -> stroke.className().equals(name)).toList(),
              MAX_PIXELS_PER_CLASS);
      for (StrokeSample stroke : own) {
        remembered.add(
            new RememberedStroke(
                name,
                encode(StrokeSample.thinned(stroke.pixels(), MAX_PIXELS_PER_CLASS / own.size()))));
      }
    }
    return new TaughtRecord(
        FORMAT,
        source,
        sourceSha256,
        sourceClasses,
        nowCorrects,
        layers,
        Stream.concat(images.stream(), newImages.stream()).distinct().toList(),
        remembered,
        encode(StrokeSample.thinned(allBackground, MAX_BACKGROUND_PIXELS)));
  }

  /** The strokes that it remembers. */
  public List<StrokeSample> samples() {
    return strokes.stream()
        .map(stroke -> new StrokeSample(stroke.className, decode(stroke.features)))
        .toList();
  }

  /** The features of the background that it remembers. */
  public List<float[]> backgroundPixels() {
    return decode(background);
  }

  private int featureCount() {
    return layers.stream().mapToInt(FeatureLayer::channels).sum();
  }

  private String encode(List<float[]> pixels) {
    ByteBuffer bytes =
        ByteBuffer.allocate(pixels.size() * featureCount() * Short.BYTES)
            .order(ByteOrder.LITTLE_ENDIAN);
    for (float[] pixel : pixels) {
      for (float feature : pixel) {
        bytes.putShort(Float16.fromFloat(Math.max(-MAX_FLOAT16, Math.min(MAX_FLOAT16, feature))));
      }
    }
    return Base64.getEncoder().encodeToString(bytes.array());
  }

  private List<float[]> decode(String text) {
    ShortBuffer values =
        ByteBuffer.wrap(Base64.getDecoder().decode(text))
            .order(ByteOrder.LITTLE_ENDIAN)
            .asShortBuffer();
    int count = featureCount();
    List<float[]> pixels = new ArrayList<>();
    while (count > 0 && values.remaining() >= count) {
      float[] pixel = new float[count];
      for (int i = 0; i < count; i++) {
        pixel[i] = Float16.toFloat(values.get());
      }
      pixels.add(pixel);
    }
    return pixels;
  }
}
