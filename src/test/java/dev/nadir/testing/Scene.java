package dev.nadir.testing;

import java.nio.file.Path;
import java.util.stream.IntStream;

/**
 * A small picture of three classes, each in one of the pure colours, and the files that tests make
 * of it.
 */
public final class Scene {
  public static final int WIDTH = 96;
  public static final int HEIGHT = 64;
  public static final String PLACE = "-a_srs EPSG:32633 -a_ullr 500000 5000064 500096 5000000";

  private Scene() {}

  /**
   * Class 1 is the box from (16, 8) to (48, 32), class 2 that from (64, 40) to the corner, and
   * class 0 the rest.
   */
  public static int classAt(int x, int y) {
    if (x >= 16 && x < 48 && y >= 8 && y < 32) {
      return 1;
    }
    return x >= 64 && y >= 40 ? 2 : 0;
  }

  public static int colorAt(int x, int y) {
    return 0x202020 + (0xc00000 >> (8 * classAt(x, y)));
  }

  public static byte[] classes() {
    byte[] ids = new byte[WIDTH * HEIGHT];
    IntStream.range(0, ids.length)
        .forEach(pixel -> ids[pixel] = (byte) classAt(pixel % WIDTH, pixel / WIDTH));
    return ids;
  }

  public static Path picture(Path file) {
    return Images.write(file, WIDTH, HEIGHT, Scene::colorAt);
  }

  /** The picture in UTM with pixels of a metre, after more of {@code gdal_translate}'s options. */
  public static Path geoTiff(Path file, String options) {
    Path plain = picture(file.resolveSibling(".plain.png"));
    GdalTools.translate(plain, file, PLACE + " " + options);
    plain.toFile().delete();
    return file;
  }

  /** A model that gives each pixel the class of its strongest colour. */
  public static Path model(Path file) {
    return TestModel.anySize()
        .blur(1, 1, 0)
        .metadata("class_names", "[\"background\", \"roof\", \"lake\"]")
        .save(file);
  }
}
