"""The named data sets: where each one is, how it is read, and who made it."""

import hashlib
import os
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from isostasy.errors import InputError
from isostasy.files.home import workflow_folder

DOWNLOADS = Path("downloads")

_GITHUB = "https://raw.githubusercontent.com/"
_ICGEM = "https://icgem.gfz.de/getmodel/gfc/"
_CURTIN = "http://ddfe.curtin.edu.au/models/Earth2014/data_5min/shcs_to2160/"
_GRAIL = (
    "https://pds-geosciences.wustl.edu/grail/grail-l-lgrs-5-rdr-v1/grail_1001/shadr/"
)
_SHTOOLS = _GITHUB + "SHTOOLS/SHTOOLS/{}/examples/ExampleDataFiles/{}"
_ZENODO = "https://zenodo.org/records/"


@dataclass(frozen=True)
class Dataset:
    """A data set for one key of ``inputs``. ``address`` is a file in data/, or a URL if there is a hash."""

    role: str
    credit: str
    address: str
    sha256: str | None = None
    degree: int | None = None
    options: dict[str, Any] = field(default_factory=dict)
    body: str = "earth"

    @property
    def filename(self) -> str:
        """The name under which the file is looked for and kept."""
        return self.address.rsplit("/", 1)[-1]

    @property
    def bundled(self) -> Path:
        """The file of a data set that is no download."""
        return workflow_folder() / "data" / self.address


DATASETS = {
    "egm2008-360": Dataset(
        "gravity", "EGM2008 (Pavlis et al. 2012)", "EGM2008_to360.gfc.xz", degree=360
    ),
    "egm96-180": Dataset(
        "gravity", "EGM96 (Lemoine et al. 1998)", "EGM96_to180.gfc.xz", degree=180
    ),
    "egm84": Dataset(
        "gravity", "EGM84 (US Defense Mapping Agency)", "EGM84.gfc.xz", degree=180
    ),
    "etopo60": Dataset(
        "relief",
        "1° relief of the ETOPO5 generation (NOAA)",
        "ETOPO60.nc",
        degree=180,
        options={"surface": "ice"},
    ),
    "etopo1": Dataset(
        "relief",
        "ETOPO1 bedrock (Amante and Eakins 2009)",
        "ETOPO1_bedrock.nc",
        degree=900,
        options={"surface": "bedrock"},
    ),
    "seton2020": Dataset(
        "seafloor_age", "Seafloor age (Seton et al. 2020)", "seafloor_age.nc"
    ),
    "litho1.0": Dataset(
        "lithosphere", "LITHO1.0 (Pasyanos et al. 2014)", "LITHO1.0_lab.nc"
    ),
    "globsed-scs": Dataset(
        "sediments",
        "GlobSed (Straume et al. 2019), South China Sea",
        "GlobSed_south_china_sea.nc",
    ),
    "crust1.0": Dataset("crust1", "CRUST1.0 (Laske et al. 2013)", "crust1.0.tar.xz"),
    "crust2.0": Dataset("crust2", "CRUST2.0 (Bassin et al. 2000)", "crust2.0.tar.xz"),
    # The source states no datum. Receiver functions measure from the station, so the surface is assumed.
    "alaska": Dataset(
        "picks",
        "Alaska receiver functions (Miller and Moresi 2018)",
        "alaska_picks.txt",
        options={"datum": "surface"},
    ),
    "dtm2006": Dataset(
        "relief",
        "DTM2006.0 (Pavlis et al. 2007)",
        _GITHUB
        + "blazej-bucha/graflab/2965d53e0f2782667ee1e40ee739d20fb1d79bf2/data/input/DTM2006.mat",
        "8934eff79c4a235b0cdbf1e9a116aeb43de976abca50b3a88f32104f05b45f1f",
        360,
        {"units": "m", "surface": "ice"},
    ),
    "seiscrust": Dataset(
        "picks",
        "SeisCruST (Stephenson et al. 2024), which asks that its original studies be cited too",
        _GITHUB
        + "sstephenson2/SeisCRUST/71320387af8290273bcb7027872a963fdbd3912e/CRUSTAL_THICKNESS/"
        "seisCRUST_thickness.csv",
        "4b16dcd732dd0e0c5ab5d09e4b78ab5878d8b58a860f97cf26b575570487a31f",
        options={"datum": "surface", "columns": {"year": "AUTHOR"}},
    ),
    "cam2016": Dataset(
        "lithosphere",
        "CAM2016 (Priestley, McKenzie and Ho 2018), as distributed with ASPECT",
        _GITHUB
        + "geodynamics/aspect/bf1b061c419e1af0cb0e90aba2a51d8f056ac6ac/data/initial-temperature/"
        "lithosphere-mask/LAB_CAM2016.txt",
        "29451220bdc527d1dfffc316ca7a7b97bcb350b22ff49f9596df504d25a76f53",
        options={"units": "m"},
    ),
    "semum": Dataset(
        "tomography",
        "SEMum (Lekić and Romanowicz 2011)",
        _GITHUB
        + "shuleyu/seismic-tomography-models/5219df27963f398cd06a5a64221e2d266dac5be8/SEMum_vs.nc",
        "f0e86f7f852a257103eec7d53a8cde86b82f2c70fa200e64fa31ec9e7b2dbe44",
    ),
    "audet2011": Dataset(
        "elastic_thickness",
        "Effective elastic thickness (Audet and Bürgmann 2011), without the cells that they found biased",
        _GITHUB
        + "paudetseis/GlobalTe/91f54f8654becc34c57dc67740ccf7f4630a2d47/data/te_nobias.xyz",
        "3b5057e7a445fdbae5bf79af32bd9e03be53cdbe0cd1954139b74bcb3914a0c5",
        options={"units": "km"},
    ),
    "egm2008": Dataset(
        "gravity",
        "EGM2008 (Pavlis et al. 2012)",
        _ICGEM
        + "c50128797a9cb62e936337c890e4425f03f0461d7329b09a8cc8561504465340/EGM2008.gfc",
        "ab5b524da073e63b5bdceb7ca47a0de07a26dd44a1c5798f39fc98dc80af70fd",
        2190,
    ),
    "eigen-6c4": Dataset(
        "gravity",
        "EIGEN-6C4 (Förste et al. 2014)",
        _ICGEM
        + "7fd8fe44aa1518cd79ca84300aef4b41ddb2364aef9e82b7cdaabdb60a9053f1/EIGEN-6C4.gfc",
        "2ac274a66a25fb25bdddcec7074669867939345ad003bbc1ece3967450d48dc1",
        2190,
    ),
    "xgm2019e": Dataset(
        "gravity",
        "XGM2019e (Zingerle et al. 2019)",
        _ICGEM
        + "eeb03971cf6e533e6eeb6b010336463286dcda0846684248d5530acf8e800055/XGM2019e_2159.gfc",
        "ee24f7cf68f45b44cdbf3ccbf57e7382c7667869356061419f00f2ca951861e4",
        2190,
    ),
    "goco06s": Dataset(
        "gravity",
        "GOCO06s (Kvas et al. 2019)",
        _ICGEM
        + "32ec2884630a02670476f752d2a2bf1c395d8c8d6d768090ed95b4f04b0d5863/GOCO06s.gfc",
        "351d9d20b84cd2c0f52ce77146b1e3b774f408200b579ffaf98593cf3d271819",
        300,
    ),
    "earth2014": Dataset(
        "relief",
        "Earth2014 bedrock (Hirt and Rexer 2015)",
        _CURTIN + "Earth2014.BED2014.degree2160.bshc",
        "146dcc80f17d201352d391aa90f487f5ed16006a6a3966add2d023b998727af7",
        2160,
        {"units": "m", "surface": "bedrock"},
    ),
    "earth2014-ice": Dataset(
        "ice",
        "Earth2014 ice thickness (Hirt and Rexer 2015)",
        _CURTIN + "Earth2014.ICE2014.degree2160.bshc",
        "04cd185cc668eba6f9bd1db527c4985703cce8d1a9fb993509e625e2bbecc78e",
        2160,
        {"units": "m"},
    ),
    "grgm1200a-310": Dataset(
        "gravity",
        "GRGM1200A (Lemoine et al. 2014)",
        "GRGM1200A_to310.gfc.xz",
        degree=310,
        body="moon",
    ),
    "lola-360": Dataset(
        "relief",
        "LOLA shape (NASA)",
        "LOLA_to360.npy.xz",
        degree=360,
        options={"units": "m"},
        body="moon",
    ),
    "grgm900c": Dataset(
        "gravity",
        "GRGM900C (Lemoine et al. 2014)",
        _GRAIL + "gggrx_0900c_sha.tab",
        "dab6ab06e0d3d7cbc594ea4bd03151a65534ed5fdf4f147ae38662428c04454e",
        900,
        body="moon",
    ),
    "grgm1200b": Dataset(
        "gravity",
        "GRGM1200B (Goossens et al. 2020)",
        "https://pgda.gsfc.nasa.gov/data/MoonRM1/sha.grgm1200b_sigma",
        "f08a988b43f3eaa5a2089045a9b7e41e02f16542c7912b87ea34366fafa39bc5",
        1200,
        body="moon",
    ),
    "gl1500e": Dataset(
        "gravity",
        "GL1500E (JPL)",
        _GRAIL + "jggrx_1500e_sha.tab",
        "93a7467b9241f6f94c131126c87fd3b81cfc3d223c474ee3444bf162b7c97f5a",
        1500,
        body="moon",
    ),
    "gl1800f": Dataset(
        "gravity",
        "GL1800F (JPL)",
        _GRAIL + "jggrx_1800f_sha.tab",
        "d2a552067a78bf1d2755807ae14ee1d6843a8f6a4228e01ce59a665516738fec",
        1800,
        body="moon",
    ),
    "ldem128": Dataset(
        "relief",
        "LOLA shape in the principal axes (Wieczorek 2024)",
        _ZENODO + "11533784/files/Moon_LDEM128_shape_pa_5759.sh.gz",
        "c3aaca21de1355e8e235104432d2d5ac3f76ef43717da69b313e9a1a44b6c7e3",
        5759,
        options={"units": "m"},
        body="moon",
    ),
    "gmm3": Dataset(
        "gravity",
        "GMM-3 (Genova et al. 2016)",
        _SHTOOLS.format("98c15efd26b224859e1a8f8ab0c1298368657f59", "gmm3_120_sha.tab"),
        "c8d01d54142d9681607c201f08e385e7cfedd0f2518313c29949eb2681f9ace4",
        120,
        body="mars",
    ),
    "mro120f": Dataset(
        "gravity",
        "MRO120F (Konopliv et al. 2020)",
        "https://pds-geosciences.wustl.edu/mro/mro-m-rss-5-sdp-v1/mrors_1xxx/data/shadr/jgmro_120f_sha.tab",
        "ddd3de9c30d75879fe37aa17a1149e7c96c141c095962954cb7ea865a2c025b6",
        120,
        body="mars",
    ),
    "mola-110": Dataset(
        "relief",
        "MOLA shape (Wieczorek 2007)",
        _SHTOOLS.format(
            "128b7bff07e9decf550164c254e783ebd3a88e72", "MarsTopo719.shape"
        ),
        "4620d095c85691a2db8ce3b50b82611e46b3a16cd6472cd3c0a493dd22f15a2f",
        110,
        options={"units": "m"},
        body="mars",
    ),
    "mola": Dataset(
        "relief",
        "MOLA shape (Wieczorek 2024)",
        _ZENODO + "10820719/files/Mars_MOLA_shape_5759.bshc.gz",
        "d876aa19d37cf86d9059bd3a97835436fff677695b8037396fb479f1f6f490ad",
        5759,
        options={"units": "m"},
        body="mars",
    ),
}


def find(path: str | os.PathLike[str]) -> tuple[str | os.PathLike[str], dict[str, Any]]:
    """Return the file and the options of a named data set, for the public readers.

    As in the config, a name wins over a local file of that name. A `pathlib.Path`, or
    a name with ``./`` in front, is always the file.
    """
    if not isinstance(path, str) or path.lower() not in DATASETS:
        return path, {}
    dataset = DATASETS[path.lower()]
    if warning := shadowed(path):
        warnings.warn(warning, stacklevel=3)
    file = obtain(dataset) if dataset.sha256 else dataset.bundled
    return file, dict(dataset.options)


def shadowed(name: str) -> str | None:
    """Return a warning if a local file has the name of a data set, and so is not read."""
    if not os.path.isfile(name):
        return None
    return f"'{name}' is taken as the named data set; write ./{name} for the local file"


def as_file(path: str | os.PathLike[str]) -> str:
    """Return a path as text that cannot be taken for the name of a data set."""
    text = os.fspath(path)
    return f"./{text}" if text.lower() in DATASETS else text


def obtain(dataset: Dataset) -> Path:
    """A download with the right hash: the one in the folder that ``ISOSTASY_DATA`` names, or else in downloads/."""
    supplied = Path(os.environ.get("ISOSTASY_DATA") or DOWNLOADS, dataset.filename)
    path = supplied if supplied.is_file() else DOWNLOADS / dataset.filename
    download(dataset.address, str(dataset.sha256), path)
    return path


def download(address: str, sha256: str, destination: Path, retries: int = 3) -> None:
    """Fetch a file, unless it is there. Nothing appears unless its hash is right, and nothing is replaced."""
    name = destination.name
    remedy = (
        f"Fetch it from {address} (SHA-256 {sha256}) and put it at {destination}, "
        "or in the folder that ISOSTASY_DATA names"
    )
    if destination.exists():
        with open(destination, "rb") as stream:
            if hashlib.file_digest(stream, "sha256").hexdigest() == sha256:
                return
        raise InputError(
            f"{destination}: is not the pinned file, and is left as it is; move it away. {remedy}"
        )

    import pooch

    store = pooch.create(
        destination.parent,
        "",
        registry={name: f"sha256:{sha256}"},
        urls={name: address},
        retry_if_failed=retries,
    )
    try:
        store.fetch(name, downloader=pooch.HTTPDownloader(progressbar=True, timeout=30))
    except (OSError, ValueError) as error:
        cause = (
            "its SHA-256 is not the pinned one"
            if "hash" in str(error)
            else type(error).__name__
        )
        if (reply := getattr(error, "response", None)) is not None:
            cause = f"HTTP status {reply.status_code} {reply.reason}"
        raise InputError(f"could not download {name} ({cause}). {remedy}") from None
    os.umask(mask := os.umask(0o077))
    destination.chmod(0o666 & ~mask)  # pooch's temporary file was private
