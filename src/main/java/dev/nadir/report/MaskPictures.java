package dev.nadir.report;

import dev.nadir.BadInputException;
import dev.nadir.geo.Affine;
import dev.nadir.mask.MaskRecord;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pixels.Validity;
import dev.nadir.raster.Raster;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Lays the images that belong with a mask onto its grid. */
public final class MaskPictures {
  private MaskPictures() {}

  /**
   * The images as RGB on the mask's grid. The later of two is moved into line, as it was when they
   * were compared. The results need no closing.
   */
  public static List<Raster> onGridOf(Raster mask, MaskRecord record, List<Raster> images) {
    MaskRecord.Change change = record.change();
    if (images.size() > (change == null ? 1 : 2)) {
      throw new BadInputException(
          mask.path(),
          Message.of("takes one ", Setting.IMAGE, "; only a raster of changes takes two"));
    }
    List<Raster> pictures = new ArrayList<>();
    for (Raster image : images) {
      Raster picture = LocatedImage.locate(image).image().asPicture();
      if (change != null && pictures.size() == images.size() - 1) {
        pictures.add(
            picture
                .onGrid(mask.grid().movedBy(change.shiftColumns(), change.shiftRows()))
                .withGeoreference(mask.georeference()));
      } else {
        pictures.add(
            hasSameGrid(image, mask)
                ? picture.withGeoreference(mask.georeference())
                : picture.onGrid(mask.grid()));
      }
      if (pictures.get(pictures.size() - 1).validity(mask.bounds()) == Validity.NONE) {
        throw new BadInputException(image.path(), "shows none of the ground of " + mask.path());
      }
    }
    return pictures;
  }

  private static boolean hasSameGrid(Raster image, Raster mask) {
    Optional<Affine> ofImage = image.georeference().geotransform();
    Optional<Affine> ofMask = mask.georeference().geotransform();
    return image.bounds().equals(mask.bounds())
        && (ofImage.isEmpty() || ofMask.isEmpty() || ofImage.equals(ofMask));
  }
}
