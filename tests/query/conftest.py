import pytest
import xarray

import gpushape

KINDS = {
    "cell": {},
    "arrive": {"tof_days": None, "arrive": "2028-09-01..2031-06-01"},
    "all": {"keep": "all", "revs": "0..2"},
    "target": {"keep": "target"},
}


@pytest.fixture(scope="session")
def scans(tmp_path_factory, small_mission):
    folder = tmp_path_factory.mktemp("kinds")
    return {
        kind: gpushape.scan(**{**small_mission, **extra}, output=folder / f"{kind}.h5")
        for kind, extra in KINDS.items()
    }


@pytest.fixture(scope="session")
def frame_of():
    """A file's cells that have a cost, as xarray and pandas see them."""

    def read(scan):
        with xarray.open_dataset(scan.path, engine="h5netcdf") as data:
            frame = data.to_dataframe(list(scan.axes)).reset_index()
        if "tof_days" in frame:
            frame["arrive_mjd"] = frame.depart_mjd + frame.tof_days
        else:
            frame["tof_days"] = frame.arrive_mjd - frame.depart_mjd
        return frame[frame.status == 1]

    return read
