"""The pipe networks of LandXML 1.1 and 1.2, as Civil 3D and other CAD programs exchange them."""
