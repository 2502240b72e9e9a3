package dev.nadir.labels.tools;

import dev.nadir.files.InputFile;
import dev.nadir.files.XmlTree;
import dev.nadir.pixels.Window;
import dev.nadir.vector.drawn.Drawing;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Reads the XML that CVAT exports as "CVAT for images". */
final class CvatReader {
  private CvatReader() {}

  static Annotations read(Path file) {
    XmlTree root = XmlTree.parse(file, InputFile.text(file, Drawing.MAX_BYTES));
    Map<String, Annotations.Page> pages = new HashMap<>();
    int feature = 0;
    for (XmlTree image : root.all("image").toList()) {
      List<Supplier<Stream<Shape>>> shapes = new ArrayList<>();
      for (XmlTree element :
          image.children().stream()
              .sorted(Comparator.comparingInt(shape -> integer(shape, "z_order")))
              .toList()) {
        ShapeMaker maker = new ShapeMaker(file, ++feature, element.attribute("label").strip());
        shapes.add(() -> toShape(element, maker).stream());
      }
      pages.put(
          Annotations.keyOf(image.attribute("name")),
          new Annotations.Page(
              integer(image, "width"),
              integer(image, "height"),
              () -> shapes.stream().flatMap(Supplier::get).toList()));
    }
    return new Annotations(
        root.all("label").map(label -> label.textOf("name")).distinct().toList(), pages);
  }

  /** A tag or a skeleton covers no ground, and gives nothing. */
  private static Optional<Shape> toShape(XmlTree element, ShapeMaker maker) {
    ToDoubleFunction<String> number =
        name -> maker.numbers(element.attributes().getOrDefault(name, "0"))[0];
    double turnDeg = number.applyAsDouble("rotation");
    return Optional.ofNullable(
        switch (element.name()) {
          case "polygon" ->
              maker.of(Shape.Kind.POLYGON, maker.numbers(element.attribute("points")));
          case "polyline" -> maker.of(Shape.Kind.LINE, maker.numbers(element.attribute("points")));
          case "points" -> maker.of(Shape.Kind.POINT, maker.numbers(element.attribute("points")));
          case "box" ->
              maker.box(
                  Stream.of("xtl", "ytl", "xbr", "ybr").mapToDouble(number).toArray(), turnDeg);
          case "ellipse" ->
              maker.ellipse(
                  number.applyAsDouble("cx"),
                  number.applyAsDouble("cy"),
                  number.applyAsDouble("rx"),
                  number.applyAsDouble("ry"),
                  turnDeg);
          case "mask" ->
              maker.fromRuns(
                  Arrays.stream(maker.numbers(element.attribute("rle")))
                      .mapToInt(run -> (int) run)
                      .toArray(),
                  new Window(
                      integer(element, "left"),
                      integer(element, "top"),
                      integer(element, "width"),
                      integer(element, "height")),
                  /* byColumns= */ false);
          default -> null;
        });
  }

  private static int integer(XmlTree element, String attribute) {
    String text = element.attribute(attribute);
    return text.matches("-?\\d{1,9}") ? Integer.parseInt(text) : 0;
  }
}
