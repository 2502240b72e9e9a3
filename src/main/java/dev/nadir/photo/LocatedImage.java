package dev.nadir.photo;

import dev.nadir.geo.Footprint;
import dev.nadir.geo.GroundGrid;
import dev.nadir.geo.Lens;
import dev.nadir.geo.Pose;
import dev.nadir.message.Note;
import dev.nadir.raster.Raster;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An image, with what is known of where it lies and how large its pixels are on the ground. It
 * needs no closing, and works while the raster that it was made from is open.
 *
 * @param image the pixels, with a georeference if their position is known
 * @param pixelSize the ground size of the pixel at the image's centre
 * @param isLocatedByCamera whether the position and size came from the camera's pose, and not from
 *     a georeference in the file
 * @param doubts notes that warn the user that the position may be wrong
 */
public record LocatedImage(
    Raster image,
    Optional<GroundGrid.PixelSize> pixelSize,
    boolean isLocatedByCamera,
    List<Note> doubts) {
  /** Locates an image by its own georeference, or else by its tags if it is a drone's photo. */
  public static LocatedImage locate(Raster image) {
    return image.isInMemory() || image.georeference().isGeoreferenced()
        ? byGeoreference(image)
        : byTags(image, PhotoTags.readJpegOrTiff(image.path()), /* lensOverride= */ null);
  }

  /** The same, with tags that are already read. {@code lensOverride} replaces the lens in them. */
  public static LocatedImage byTags(Raster image, PhotoTags tags, @Nullable Lens lensOverride) {
    int width = image.width();
    int height = image.height();
    Pose pose = tags.pose(width, height);
    if (image.georeference().isGeoreferenced() || pose.position() == null) {
      return byGeoreference(image);
    }
    LocatedImage located = byPose(image, pose, lensOverride);
    if (located.isLocatedByCamera) {
      return tags.editor().map(located::withEditorDoubt).orElse(located);
    }
    // A photo that was turned cannot be placed, but the size of its pixels can still be found.
    Optional<GroundGrid.PixelSize> pixel =
        pixelSizeAsTaken(tags, width, height, lensOverride)
            .or(
                () ->
                    pixelSizeAsTaken(tags, /* width= */ height, /* height= */ width, lensOverride));
    Note unplaced =
        Note.about(
            image.path(),
            Note.Kind.UNPLACED_PHOTO,
            "its mask has no place on the map, as "
                + (pixel.isPresent()
                    ? "the photo was turned"
                    : whyNotPlaced(tags, pose, lensOverride))
                + ". Use a drone's own file of a view downwards, or georeference the photo.");
    return new LocatedImage(image, pixel, pixel.isPresent(), List.of(unplaced));
  }

  /** Locates a frame by its own georeference, or else by its camera's pose. */
  public static LocatedImage byPose(Raster image, Pose pose, @Nullable Lens lensOverride) {
    Optional<Footprint> footprint = pose.footprint(image.width(), image.height(), lensOverride);
    if (footprint.isEmpty() || image.georeference().isGeoreferenced()) {
      return byGeoreference(image);
    }
    Raster placed =
        image.withGeoreference(footprint.get().georeference(image.width(), image.height()));
    Note oblique =
        Note.about(
            image.path(),
            Note.Kind.OBLIQUE_VIEW,
            "the view is oblique, so its mask is placed by control points on flat ground, and"
                + " polygons and areas are rough. For measurements, map an orthophoto.");
    return new LocatedImage(
        placed,
        centrePixelSize(placed),
        true,
        placed.georeference().geotransform().isPresent() ? List.of() : List.of(oblique));
  }

  /** The same place and doubts, for another view of the same pixels. */
  public LocatedImage withImage(Raster view) {
    return new LocatedImage(view, pixelSize, isLocatedByCamera, doubts);
  }

  /** An image of which only the size of its pixels is known, such as a piece of a located one. */
  public static LocatedImage withPixelSize(Raster image, Optional<GroundGrid.PixelSize> pixelSize) {
    return new LocatedImage(image, pixelSize, /* isLocatedByCamera= */ false, List.of());
  }

  /** A note that the image was placed by its camera's pose, if it was. */
  public Optional<Note> placementNote() {
    if (!isLocatedByCamera || !image.georeference().isGeoreferenced()) {
      return Optional.empty();
    }
    return Optional.of(
        Note.of(
            Note.Kind.PLACED_BY_CAMERA,
            "Placed by the camera's position and angles, on flat ground level with the take-off"
                + " point, so it may be metres off."));
  }

  private static LocatedImage byGeoreference(Raster image) {
    List<Note> doubts =
        image.groundGrid().flatMap(GroundGrid::inaccuracy).stream()
            .map(
                cause ->
                    Note.about(
                        image.path(),
                        Note.Kind.ROUGH_DATUM,
                        cause,
                        ", as in GeoJSON and KML. The mask, a GeoPackage and a Shapefile keep the"
                            + " image's own coordinates, and are exact."))
            .toList();
    return new LocatedImage(image, centrePixelSize(image), /* isLocatedByCamera= */ false, doubts);
  }

  private static Optional<GroundGrid.PixelSize> centrePixelSize(Raster image) {
    return image
        .groundGrid()
        .map(ground -> ground.pixelSizeAt(image.width() / 2.0, image.height() / 2.0));
  }

  /**
   * The pixel size of the picture as the sensor took it. It is given as a square of the same area,
   * as it is not known which way the photo was turned.
   */
  private static Optional<GroundGrid.PixelSize> pixelSizeAsTaken(
      PhotoTags tags, int width, int height, @Nullable Lens lensOverride) {
    return tags.poseAsTaken(width, height)
        .footprint(width, height, lensOverride)
        .flatMap(
            footprint ->
                GroundGrid.fromGeoreference(footprint.georeference(width, height), width, height))
        .map(ground -> ground.pixelSizeAt(width / 2.0, height / 2.0).areaM2())
        .map(area -> new GroundGrid.PixelSize(Math.sqrt(area), Math.sqrt(area), area));
  }

  private static String whyNotPlaced(PhotoTags tags, Pose pose, @Nullable Lens lensOverride) {
    if (tags.hasDamagedXmp()) {
      return "its XMP tags, which hold the camera's height and angles, are damaged";
    }
    if (pose.camera() == null || Double.isNaN(pose.relativeAltitudeM())) {
      return "its tags do not give both the camera's angles and its height above the ground";
    }
    return pose.lens() == null && lensOverride == null
        ? "the photo was cut or zoomed, or its tags give no focal length"
        : "it was taken too low or too near the horizon";
  }

  /**
   * Adds a doubt, because an editor can turn or mirror the pixels and leave the tags as they were.
   */
  private LocatedImage withEditorDoubt(String editor) {
    List<Note> allDoubts = new ArrayList<>(doubts);
    allDoubts.add(
        Note.about(
            image.path(),
            Note.Kind.EDITED_PHOTO,
            "it was saved again by "
                + editor
                + ". If that turned or mirrored it, the tags do not show it, and the mask is in the"
                + " wrong place. Check it against a map, or use the camera's own file."));
    return new LocatedImage(image, pixelSize, isLocatedByCamera, List.copyOf(allDoubts));
  }
}
