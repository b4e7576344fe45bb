from ringplug import Reference

YASUI_2014 = Reference(
    "Yasui, Y.",
    2014,
    "Formation and evolution of Saturn's ring-moonlet system",
    "Doctoral thesis, Kobe University",
)
