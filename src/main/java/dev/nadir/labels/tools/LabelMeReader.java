package dev.nadir.labels.tools;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.Window;
import dev.nadir.raster.picture.PngFile;
import dev.nadir.vector.drawn.Shape;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgcodecs;
import org.bytedeco.opencv.opencv_core.Mat;

/** Reads the JSON that LabelMe, and tools that follow it, save for one image. */
final class LabelMeReader {
  private static final int PNG_WIDTH_OFFSET = 16;
  private static final int PNG_HEIGHT_OFFSET = 20;

  private LabelMeReader() {}

  static Annotations read(Path file, JsonNode root) {
    List<Shape> shapes = new ArrayList<>();
    Set<String> names = new TreeSet<>();
    for (JsonNode shape : root.path("shapes")) {
      String name = shape.path("label").asText("").strip();
      shapes.add(toShape(shape, new ShapeMaker(file, shapes.size() + 1, name)));
      names.add(name);
    }
    Annotations.Page page =
        new Annotations.Page(
            root.path("imageWidth").asInt(), root.path("imageHeight").asInt(), () -> shapes);
    return new Annotations(List.copyOf(names), Map.of(Annotations.ANY_IMAGE, page));
  }

  private static Shape toShape(JsonNode shape, ShapeMaker maker) {
    double[] points = maker.numbers(shape.path("points"));
    String type = shape.path("shape_type").asText("polygon");
    maker.require(points.length >= 4 || !type.matches("circle|mask"));
    return switch (type) {
      case "rectangle" ->
          points.length == 4 ? maker.box(points, 0) : maker.of(Shape.Kind.POLYGON, points);
      case "circle" -> {
        double radius = Math.hypot(points[2] - points[0], points[3] - points[1]);
        yield maker.ellipse(points[0], points[1], radius, radius, 0);
      }
      case "mask" ->
          decodeMask(shape.path("mask").asText(""), (int) points[0], (int) points[1], maker);
      case "line", "linestrip" -> maker.of(Shape.Kind.LINE, points);
      case "point", "points" -> maker.of(Shape.Kind.POINT, points);
      default -> maker.of(Shape.Kind.POLYGON, points);
    };
  }

  /** A mask is a PNG of its bounding box, in base 64. */
  private static Shape decodeMask(String text, int left, int top, ShapeMaker maker) {
    byte[] png;
    try {
      png = Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException e) {
      throw maker.damaged();
    }
    ByteBuffer header = ByteBuffer.wrap(png);
    maker.require(
        png.length >= PNG_HEIGHT_OFFSET + Integer.BYTES && header.getInt(0) == PngFile.MAGIC);
    Window box =
        new Window(left, top, header.getInt(PNG_WIDTH_OFFSET), header.getInt(PNG_HEIGHT_OFFSET));
    maker.requireSize(box);
    byte[] grey = new byte[box.area()];
    try (PointerScope scope = OpenCv.scope()) {
      Mat picture = OpenCv.decode(png, png.length, opencv_imgcodecs.IMREAD_GRAYSCALE);
      maker.require(picture.total() == grey.length);
      picture.data().get(grey);
    }
    BitSet inside = new BitSet();
    IntStream.range(0, grey.length).filter(pixel -> grey[pixel] != 0).forEach(inside::set);
    return maker.fromPixels(inside, box);
  }
}
