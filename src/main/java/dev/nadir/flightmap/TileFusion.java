package dev.nadir.flightmap;

import dev.nadir.classes.LandClass;
import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.GroundBox;
import dev.nadir.flightmap.ground.Terrain;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Blends the frames that show one tile of a map. Scores are summed, each weighted by how squarely
 * its camera saw the ground. The picture follows the squarest view much more closely, so that it
 * stays sharp.
 */
final class TileFusion {
  private static final int SIDE = MapGrid.TILE_CELLS;

  /** Only every so many cells are projected into a frame. Those between are interpolated. */
  private static final int NODE_STEP = 8;

  private static final int NODES = SIDE / NODE_STEP + 1;

  /** A frame fades in over this share of its sides, so that its edge leaves no seam. */
  private static final float FADE_SHARE = 0.1f;

  /** A lens's distortion is trusted only this little beyond the picture's corner. */
  private static final double MAX_REACH = 1.15;

  private final GroundBox box;
  private final double cellM;
  private final int classCount;
  private final double[] heightsM = new double[NODES * NODES];
  private final float[] scores;
  private final float[] colors = new float[3 * SIDE * SIDE];
  private final float[] colorWeights = new float[SIDE * SIDE];

  TileFusion(MapGrid grid, MapGrid.Tile tile, Terrain terrain, int classCount) {
    box = grid.boxOf(tile);
    cellM = grid.cellM();
    this.classCount = classCount;
    scores = new float[classCount * SIDE * SIDE];
    Arrays.setAll(heightsM, node -> terrain.heightAt(eastOf(node), northOf(node)));
  }

  private double eastOf(int node) {
    return box.west() + (node % NODES * NODE_STEP + 0.5) * cellM;
  }

  private double northOf(int node) {
    return box.north() - (Math.floorDiv(node, NODES) * NODE_STEP + 0.5) * cellM;
  }

  /** Adds a frame. Its content is fetched only if the frame shows some of the tile. */
  void add(Camera camera, Supplier<FrameContent> content) {
    float[][] nodes = project(camera);
    FrameContent fetched = null;
    for (int row = 0; row < SIDE; row++) {
      for (int column = 0; column < SIDE; column++) {
        float across = interpolate(nodes[0], column, row);
        float down = interpolate(nodes[1], column, row);
        float fromEdge = Math.min(Math.min(across, 1 - across), Math.min(down, 1 - down));
        if (fromEdge > 0) {
          fetched = fetched == null ? content.get() : fetched;
          float weight =
              interpolate(nodes[2], column, row) * Math.min(1, 0.01f + fromEdge / FADE_SHARE);
          float squared = weight * weight;
          float sharpWeight = Math.max(Float.MIN_NORMAL, squared * squared * squared * squared);
          int cell = row * SIDE + column;
          fetched.scores().addTo(scores, cell * classCount, across, down, weight);
          fetched.picture().addTo(colors, 3 * cell, across, down, sharpWeight);
          colorWeights[cell] += sharpWeight;
        }
      }
    }
  }

  /** For each node: its place across and down the frame, or NaN; and how squarely it is seen. */
  private float[][] project(Camera camera) {
    double reach =
        MAX_REACH
            * IntStream.range(0, 4)
                .mapToObj(corner -> camera.optics().toDirection(corner & 1, corner >> 1))
                .mapToDouble(direction -> Math.hypot(direction[0], direction[1]))
                .max()
                .orElseThrow();
    float[][] nodes = new float[3][heightsM.length];
    for (int node = 0; node < heightsM.length; node++) {
      double[] direction = camera.directionOf(eastOf(node), northOf(node), heightsM[node]);
      double[] place = camera.optics().toPlace(direction[0], direction[1]);
      boolean isSeen =
          Math.hypot(direction[0], direction[1]) < reach
              && camera.looksDown(direction[0], direction[1]);
      double slope =
          Math.hypot(eastOf(node) - camera.eastM(), northOf(node) - camera.northM())
              / (camera.upM() - heightsM[node]);
      nodes[0][node] = isSeen ? (float) place[0] : Float.NaN;
      nodes[1][node] = (float) place[1];
      // The fourth power of the cosine of the angle from straight down.
      nodes[2][node] = (float) Math.pow(1 + slope * slope, -2);
    }
    return nodes;
  }

  private static float interpolate(float[] nodes, int column, int row) {
    int first = row / NODE_STEP * NODES + column / NODE_STEP;
    float right = column % NODE_STEP / (float) NODE_STEP;
    float upper = nodes[first] + right * (nodes[first + 1] - nodes[first]);
    float lower = nodes[first + NODES] + right * (nodes[first + NODES + 1] - nodes[first + NODES]);
    return upper + row % NODE_STEP / (float) NODE_STEP * (lower - upper);
  }

  /** The class of each cell, from the north-west corner row by row. */
  byte[] classes() {
    byte[] ids = new byte[SIDE * SIDE];
    for (int cell = 0; cell < ids.length; cell++) {
      int best = 0;
      for (int id = 1; id < classCount; id++) {
        best = scores[cell * classCount + id] > scores[cell * classCount + best] ? id : best;
      }
      ids[cell] = (byte) (colorWeights[cell] > 0 ? best : LandClass.NO_DATA);
    }
    return ids;
  }

  /** Red, green, blue and alpha for each cell. */
  byte[] picture() {
    byte[] rgba = new byte[4 * SIDE * SIDE];
    for (int cell = 0; cell < colorWeights.length; cell++) {
      for (int channel = 0; channel < 4 && colorWeights[cell] > 0; channel++) {
        rgba[4 * cell + channel] =
            (byte)
                (channel == 3 ? 255 : Math.round(colors[3 * cell + channel] / colorWeights[cell]));
      }
    }
    return rgba;
  }
}
