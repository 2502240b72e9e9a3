package dev.nadir.vector;

import dev.nadir.geo.GroundGrid;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.Envelope;
import org.locationtech.jts.geom.GeometryFactory;
import org.locationtech.jts.geom.LinearRing;
import org.locationtech.jts.geom.Polygon;
import org.locationtech.jts.geom.util.AffineTransformation;
import org.locationtech.jts.operation.overlayng.OverlayNG;
import org.locationtech.jts.operation.overlayng.OverlayNGRobust;
import org.locationtech.jts.simplify.DouglasPeuckerSimplifier;

/**
 * Gives an outline straight walls that meet at right angles, as a building has. It finds the
 * outline's main direction, sorts each edge as along or across that, and joins neighbouring edges
 * of one sort into a wall. An outline that this would distort stays as it is. Immutable.
 */
final class Squarer {
  /** Shorter walls are taken for the model's wobble. */
  private static final double MIN_WALL_M = 1.5;

  private static final double MIN_WALL_PX = 4;

  /** The least intersection over union that the squared outline must have with the traced one. */
  private static final double MIN_OVERLAP = 0.7;

  /** A wall along the x axis at some y, or across it at some x. */
  private record Wall(boolean isAlong, double position, double length) {
    Wall joinedWith(Wall other) {
      return new Wall(
          isAlong,
          (position * length + other.position * other.length) / (length + other.length),
          length + other.length);
    }
  }

  /** A pixel's height against its width, since angles are right on the ground. */
  private final double pixelAspect;

  private final double minWallPx;

  Squarer(Optional<GroundGrid.PixelSize> pixel) {
    pixelAspect = pixel.map(size -> size.heightM() / size.widthM()).orElse(1.0);
    minWallPx = Math.max(MIN_WALL_PX, pixel.map(size -> MIN_WALL_M / size.widthM()).orElse(0.0));
  }

  Polygon square(Polygon outline) {
    Polygon onGround =
        (Polygon) AffineTransformation.scaleInstance(1, pixelAspect).transform(outline);
    double angle = mainDirection(simplified(onGround.getExteriorRing(), minWallPx / 2));
    Polygon upright = (Polygon) AffineTransformation.rotationInstance(-angle).transform(onGround);
    GeometryFactory geometry = outline.getFactory();
    LinearRing shell = withWalls(upright.getExteriorRing()).orElseGet(() -> boxOfSameArea(upright));
    LinearRing[] holes =
        Feature.ringsOf(upright).stream()
            .skip(1)
            .flatMap(hole -> withWalls(hole).stream())
            .toArray(LinearRing[]::new);
    return Stream.of(
            geometry.createPolygon(shell, holes),
            geometry.createPolygon(shell),
            geometry.createPolygon(boxOfSameArea(upright)))
        .filter(squared -> squared.isValid() && overlap(squared, upright) >= MIN_OVERLAP)
        .map(
            squared ->
                (Polygon)
                    AffineTransformation.rotationInstance(angle)
                        .scale(1, 1 / pixelAspect)
                        .transform(squared))
        .findFirst()
        .orElse(outline);
  }

  private static Coordinate[] simplified(LinearRing ring, double tolerance) {
    return DouglasPeuckerSimplifier.simplify(
            ring.getFactory().createLineString(ring.getCoordinates()), tolerance)
        .getCoordinates();
  }

  /** Four times an angle is the same for all four walls of a rectangle. Long edges count most. */
  private static double mainDirection(Coordinate[] corners) {
    double cosines = 0;
    double sines = 0;
    for (int i = 1; i < corners.length; i++) {
      double angle =
          4 * Math.atan2(corners[i].y - corners[i - 1].y, corners[i].x - corners[i - 1].x);
      double weight = Math.pow(corners[i].distance(corners[i - 1]), 2);
      cosines += weight * Math.cos(angle);
      sines += weight * Math.sin(angle);
    }
    return Math.atan2(sines, cosines) / 4;
  }

  /** The ring with right angles; nothing if fewer than four walls are left. */
  private Optional<LinearRing> withWalls(LinearRing ring) {
    Coordinate[] corners = simplified(ring, minWallPx / 6);
    List<Wall> walls = new ArrayList<>();
    for (int i = 1; i < corners.length; i++) {
      Coordinate from = corners[i - 1];
      Coordinate to = corners[i];
      boolean isAlong = Math.abs(to.x - from.x) >= Math.abs(to.y - from.y);
      if (!from.equals2D(to)) {
        walls.add(
            new Wall(
                isAlong, isAlong ? (from.y + to.y) / 2 : (from.x + to.x) / 2, from.distance(to)));
      }
    }
    walls = joined(walls);
    while (walls.size() > 4 && removeShortest(walls)) {
      walls = joined(walls);
    }
    if (walls.size() < 4) {
      return Optional.empty();
    }
    Coordinate[] squared = new Coordinate[walls.size() + 1];
    for (int i = 0; i < squared.length; i++) {
      Wall wall = walls.get(i % walls.size());
      double next = walls.get((i + 1) % walls.size()).position;
      squared[i] =
          wall.isAlong ? new Coordinate(next, wall.position) : new Coordinate(wall.position, next);
    }
    return Optional.of(ring.getFactory().createLinearRing(squared));
  }

  /** Joins neighbours of one sort, so that the walls take turns. */
  private static List<Wall> joined(List<Wall> walls) {
    List<Wall> joined = new ArrayList<>();
    for (Wall wall : walls) {
      boolean continues =
          !joined.isEmpty() && joined.get(joined.size() - 1).isAlong == wall.isAlong;
      joined.add(continues ? joined.remove(joined.size() - 1).joinedWith(wall) : wall);
    }
    if (joined.size() > 1 && joined.get(0).isAlong == joined.get(joined.size() - 1).isAlong) {
      joined.set(0, joined.get(0).joinedWith(joined.remove(joined.size() - 1)));
    }
    return joined;
  }

  /** A wall spans from the one before it to the one after. Returns whether one was too short. */
  private boolean removeShortest(List<Wall> walls) {
    int count = walls.size();
    ToDoubleFunction<Integer> span =
        i ->
            Math.abs(
                walls.get((i + 1) % count).position - walls.get((i + count - 1) % count).position);
    int shortest =
        IntStream.range(0, count).boxed().min(Comparator.comparingDouble(span)).orElseThrow();
    boolean isTooShort = span.applyAsDouble(shortest) < minWallPx;
    if (isTooShort) {
      walls.remove(shortest);
    }
    return isTooShort;
  }

  private static LinearRing boxOfSameArea(Polygon upright) {
    Envelope box = new Envelope(upright.getEnvelopeInternal());
    double shrinking = (Math.sqrt(upright.getArea() / box.getArea()) - 1) / 2;
    box.expandBy(shrinking * box.getWidth(), shrinking * box.getHeight());
    return ((Polygon) upright.getFactory().toGeometry(box)).getExteriorRing();
  }

  private static double overlap(Polygon first, Polygon second) {
    double shared = OverlayNGRobust.overlay(first, second, OverlayNG.INTERSECTION).getArea();
    return shared / (first.getArea() + second.getArea() - shared);
  }
}
