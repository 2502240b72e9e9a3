package dev.nadir.flightmap.align;

import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.Terrain;
import dev.nadir.geo.Affine;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import java.util.Arrays;
import java.util.Random;
import org.bytedeco.javacpp.FloatPointer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Size;

/**
 * The corners in one frame, each with a description of its surroundings.
 *
 * <p>A description is BRIEF's: which of two nearby points is the brighter, for 256 pairs. The pairs
 * are laid out on the ground by the camera's pose, so a corner looks alike from any heading, height
 * and tilt.
 *
 * @param directions two tangents for each corner, as {@link Optics} gives them
 * @param descriptions {@link #WORDS} values for each corner
 */
public record Features(float[] directions, long[] descriptions) {
  static final int WORDS = 4;

  /** The width to which a picture is reduced before its corners are sought. */
  public static final int PICTURE_PX = 800;

  private static final int MAX_CORNERS = 900;
  private static final double MIN_CORNER_QUALITY = 0.002;
  private static final double MIN_CORNER_DISTANCE_PX = 12;
  private static final double BLUR_PX = 1.5;

  /**
   * The east and north of both points of each pair, in steps. Maps store descriptions, so it must
   * not change.
   */
  private static final double[] PAIRS = pairs();

  private static double[] pairs() {
    Random random = new Random(1);
    double[] offsets = new double[4 * WORDS * Long.SIZE];
    Arrays.setAll(offsets, i -> Math.max(-14, Math.min(14, 6.5 * random.nextGaussian())));
    return offsets;
  }

  /**
   * Finds them in a picture. {@code stepM} is about the ground that one of its reduced pixels
   * spans, and is the same for a whole map.
   */
  public static Features find(PixelBuffer picture, Camera camera, Terrain terrain, double stepM) {
    int height = Math.max(1, PICTURE_PX * picture.height() / picture.width());
    byte[] grey = new byte[PICTURE_PX * height];
    float[] corners;
    try (PointerScope scope = OpenCv.scope()) {
      Mat small = new Mat();
      opencv_imgproc.cvtColor(picture.asMat(), small, opencv_imgproc.COLOR_RGB2GRAY);
      opencv_imgproc.resize(
          small, small, new Size(PICTURE_PX, height), 0, 0, opencv_imgproc.INTER_AREA);
      opencv_imgproc.GaussianBlur(small, small, new Size(0, 0), BLUR_PX);
      Mat found = new Mat();
      opencv_imgproc.goodFeaturesToTrack(
          small, found, MAX_CORNERS, MIN_CORNER_QUALITY, MIN_CORNER_DISTANCE_PX);
      corners = new float[2 * found.rows()];
      if (corners.length > 0) {
        new FloatPointer(found.data()).get(corners);
      }
      small.data().get(grey);
    }
    float[] directions = new float[corners.length];
    long[] descriptions = new long[corners.length / 2 * WORDS];
    int kept = 0;
    for (int at = 0; at < corners.length; at += 2) {
      double[] direction =
          camera
              .optics()
              .toDirection((corners[at] + 0.5) / PICTURE_PX, (corners[at + 1] + 0.5) / height);
      double[] ground = terrain.firstHit(camera, direction[0], direction[1]);
      double[] centre = pixelOf(camera, ground[0], ground[1], ground[2], height);
      double[] eastwards = pixelOf(camera, ground[0] + stepM, ground[1], ground[2], height);
      double[] northwards = pixelOf(camera, ground[0], ground[1] + stepM, ground[2], height);
      Affine toPixels =
          new Affine(
              centre[0],
              eastwards[0] - centre[0],
              northwards[0] - centre[0],
              centre[1],
              eastwards[1] - centre[1],
              northwards[1] - centre[1]);
      if (camera.looksDown(direction[0], direction[1])
          && describe(grey, toPixels, descriptions, kept * WORDS)) {
        directions[2 * kept] = (float) direction[0];
        directions[2 * kept + 1] = (float) direction[1];
        kept++;
      }
    }
    return new Features(
        Arrays.copyOf(directions, 2 * kept), Arrays.copyOf(descriptions, WORDS * kept));
  }

  private static double[] pixelOf(
      Camera camera, double eastM, double northM, double heightM, int pictureHeight) {
    double[] direction = camera.directionOf(eastM, northM, heightM);
    double[] place = camera.optics().toPlace(direction[0], direction[1]);
    return new double[] {place[0] * PICTURE_PX, place[1] * pictureHeight};
  }

  /** Returns false if a point lies outside the picture. */
  private static boolean describe(byte[] grey, Affine toPixels, long[] descriptions, int start) {
    for (int bit = 0; bit < WORDS * Long.SIZE; bit++) {
      int first = brightness(grey, toPixels, 4 * bit);
      int second = brightness(grey, toPixels, 4 * bit + 2);
      if (first < 0 || second < 0) {
        return false;
      }
      descriptions[start + bit / Long.SIZE] =
          descriptions[start + bit / Long.SIZE] << 1 | (first < second ? 1 : 0);
    }
    return true;
  }

  private static int brightness(byte[] grey, Affine toPixels, int point) {
    double x = toPixels.x(PAIRS[point], PAIRS[point + 1]);
    double y = toPixels.y(PAIRS[point], PAIRS[point + 1]);
    return x >= 0 && x < PICTURE_PX && y >= 0 && y < Math.floorDiv(grey.length, PICTURE_PX)
        ? grey[((int) y) * PICTURE_PX + (int) x] & 0xff
        : -1;
  }

  int count() {
    return directions.length / 2;
  }

  /** In how many bits two corners' descriptions differ. */
  int distance(int corner, Features other, int otherCorner) {
    int bits = 0;
    for (int word = 0; word < WORDS; word++) {
      bits +=
          Long.bitCount(
              descriptions[corner * WORDS + word] ^ other.descriptions[otherCorner * WORDS + word]);
    }
    return bits;
  }
}
