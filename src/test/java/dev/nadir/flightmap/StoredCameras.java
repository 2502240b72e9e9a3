package dev.nadir.flightmap;

import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.Site;
import dev.nadir.flightmap.ground.SurfaceModel;
import java.nio.file.Path;
import java.util.Optional;

/** The adjusted cameras of a finished map over a surface model. */
public final class StoredCameras {
  private final Site site;
  private final FrameNetwork network;

  public StoredCameras(Path run, Path heights) {
    MapStore store = new MapStore(run);
    MapStore.Header header = store.readHeader().orElseThrow();
    Camera first = store.readFrame(0).measured();
    site =
        new Site(
            header.grid().zone(),
            new SurfaceModel(
                SurfaceModel.openRaster(heights),
                header.grid().zone(),
                first.eastM(),
                first.northM()),
            header.takeOffM());
    network = new FrameNetwork(store, site, header.featureStepM(), Optional.empty());
  }

  /** The longitude and latitude of a place in a frame. */
  public double[] placeOf(int frame, double across, double down) {
    double[] point = network.camera(frame).groundAt(across, down, site.terrain());
    return site.zone().transform().toLonLat(point[0], point[1]);
  }
}
