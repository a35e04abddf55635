"""One plane grid for all the layers of a project, on which lengths and angles are true."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ilsd.files.layers.extra import import_gis
from ilsd.model.arrays import Floats
from ilsd.model.errors import InputError
from ilsd.model.text import printable, quote
from ilsd.model.units import Units

WGS84 = "EPSG:4326"
# Survey grids keep lengths within 0.1%. Web Mercator stretches them by 40% at 45 degrees north.
MAX_SCALE_ERROR = 0.005
# Degrees. No sewer network is so wide, and no plane network so narrow in feet or metres.
MAX_DEGREES_WIDE = 3.0
_METRES_PER_FOOT = 0.3048
_SAME_UNIT = 1e-5  # a US survey foot is within this share of a foot


def look_like_degrees(points: Floats) -> bool:
    """Tell whether points, of shape (n, 2), can only be longitudes and latitudes."""
    within = (np.abs(points) <= (180.0, 90.0)).all()
    return bool(len(points) and within and np.ptp(points, axis=0).max() < MAX_DEGREES_WIDE)


@dataclass
class PlaneGrid:
    """The coordinate system of a project's plan. The first points that are projected choose it.

    It is the `stated` system, or else that of those points, if it keeps lengths true there, and
    otherwise their UTM zone. Its unit is the project's foot or metre.

    Fields:
        units: The project's units.
        stated: The system that the project names, for the tables that name none.
        crs: The system that was chosen, as a code or as WKT; None while there is none.
        first: The system of the first points that had one.
        geographic: That system, if it is one of longitude and latitude.
    """

    units: Units
    stated: str | None = None
    crs: str | None = None
    first: str | None = None
    geographic: str | None = None

    def project(
        self, points: Floats, crs: str | None, name: str, warn: Callable[[str], None]
    ) -> Floats:
        """Return points of the file `name` on this grid. Both arrays have the shape (n, 2).

        `crs` is the system that the file states. Raise InputError if the points do not fit it.
        """
        if not len(points):
            return points
        source = crs or self._assume_system(points, name, warn)
        if source is None:
            return points
        pyproj = import_gis("pyproj")
        try:
            system = _parse(pyproj, source)
            if not (system.is_geographic or system.is_projected):  # a site's own grid
                return np.asarray(points * _get_metres(system) / self._metres_per_unit)
            if system.is_geographic and not (np.abs(points) <= (360.0, 90.0)).all():
                raise ValueError("they are no longitudes and latitudes")
            if self.crs is None:
                self.crs = self._choose(pyproj, system, np.median(points, axis=0), warn)
                self.first, self.geographic = source, source if system.is_geographic else None
            moved = _transform(pyproj, system, self.crs, points)
        except (pyproj.exceptions.ProjError, ValueError) as error:
            text = f"cannot project the coordinates from {quote(source)}: {str(error)[:120]}"
            raise InputError(printable(f"{name}: error: {text}")) from None
        return moved.round(4)  # so that the last digits of PROJ's version change no result

    @property
    def _metres_per_unit(self) -> float:
        return _METRES_PER_FOOT / self.units.foot

    def _assume_system(self, points: Floats, name: str, warn: Callable[[str], None]) -> str | None:
        """Return the system of points whose file states none, or None for a grid with no name."""
        for known in filter(None, (self.stated, self.first)):
            pyproj = import_gis("pyproj")
            try:
                if _parse(pyproj, known).is_geographic == look_like_degrees(points):
                    return known
            except pyproj.exceptions.ProjError:
                text = f"network.crs, {quote(known)}, is no known coordinate system"
                raise InputError(printable(f"{name}: error: {text}")) from None
        if look_like_degrees(points):
            warn("no coordinate system is stated, so longitude and latitude on WGS 84 are taken")
            return WGS84
        unit = self.units.length
        warn(f"no coordinate system is stated, so x and y are taken in {unit}; set network.crs")
        return None

    def _choose(self, pyproj: Any, system: Any, centre: Floats, warn: Callable[[str], None]) -> str:
        ((longitude, latitude),) = _transform(pyproj, system, WGS84, centre[np.newaxis])
        zone = int((longitude + 180) // 6) % 60 + 1
        utm = _parse(pyproj, f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}")
        offers = [_parse(pyproj, self.stated), system] if self.stated else [system]
        for offer in (each for each in offers if each.is_projected):
            factors = pyproj.Proj(offer).get_factors(longitude, latitude)
            scales = factors.tissot_semimajor, factors.tissot_semiminor
            if all(abs(scale - 1) < MAX_SCALE_ERROR for scale in scales):
                return self._name_in_own_unit(pyproj, offer)
            warn(f"{offer.name} distorts lengths here, so they are not measured on it")
        return self._name_in_own_unit(pyproj, utm)

    def _name_in_own_unit(self, pyproj: Any, system: Any) -> str:
        """Return the system's code, or its WKT if it has none or needs the project's unit."""
        metres = self._metres_per_unit
        if abs(_get_metres(system) / metres - 1) < _SAME_UNIT:
            code: Sequence[str] | None = system.to_authority()
            return ":".join(code) if code else str(system.to_wkt())
        definition = system.to_json_dict()
        definition.pop("id", None)
        definition["name"] += f" ({self.units.length})"
        foot = {"type": "LinearUnit", "name": "foot", "conversion_factor": metres}
        for axis in definition["coordinate_system"]["axis"]:
            axis["unit"] = foot if self.units.name == "english" else "metre"
        return str(pyproj.CRS.from_json_dict(definition).to_wkt())


def unproject(points: Floats, plane: str, geographic: str) -> Floats:
    """Return the longitude and latitude of points on a plane grid. Both have the shape (n, 2)."""
    degrees = _transform(import_gis("pyproj"), plane, geographic, points)
    return degrees.round(9)  # a tenth of a millimetre


def write_wkt(crs: str) -> str:
    """Return a coordinate system as WKT. GDAL would take a user's own text for a path or a URL."""
    pyproj = import_gis("pyproj")
    try:
        return str(pyproj.CRS.from_user_input(crs).to_wkt())
    except pyproj.exceptions.ProjError:
        raise InputError(
            printable(f"network.crs, {quote(crs)}, is no known coordinate system")
        ) from None


def _parse(pyproj: Any, crs: str) -> Any:
    """Return the horizontal part of a coordinate system."""
    system = pyproj.CRS.from_user_input(crs)
    system = system.sub_crs_list[0] if system.is_compound else system
    return (system.source_crs if system.is_bound else system).to_2d()


def _get_metres(system: Any) -> float:
    return float(system.axis_info[0].unit_conversion_factor)


def _transform(pyproj: Any, source: Any, target: Any, points: Floats) -> Floats:
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    moved = np.column_stack(transformer.transform(*points.T.tolist()))
    if not np.isfinite(moved).all():
        raise ValueError("some lie outside the area that it covers")
    return moved
