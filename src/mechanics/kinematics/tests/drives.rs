use super::gearing::differential;
use super::workshop::*;
use crate::mechanics::kinematics::*;

#[test]
fn too_few_drives_leave_speeds_open() {
    let speeds = differential(Pose::plain()).analyse().drive(&[(Port::Spin(0), 100.0)]).unwrap();
    assert_eq!(speeds.undriven, 1);
    assert_near(rpm(&speeds, 0), 100.0, 1e-9);
    assert_eq!((speeds.parts[1], speeds.parts[2], speeds.joints[1].rpm), (None, None, None));
}

#[test]
fn surplus_drives_agree_or_conflict() {
    let mechanism = gearbox(Pose::plain(), [11.0, 4.5, 20.0], 3);
    let result = mechanism.analyse();
    assert_eq!(result.drive(&[(Port::Spin(0), 1800.0), (Port::Spin(1), 638.7)]).unwrap().surplus, [1]);
    let Err(DriveError::Conflict { drive: 1, implied }) =
        result.drive(&[(Port::Spin(0), 1800.0), (Port::Spin(1), 600.0)])
    else {
        panic!("600 rpm was accepted");
    };
    assert_near(implied, 638.71, 0.005);
    assert_eq!(result.balance(&[Port::Spin(0), Port::Spin(1)], &[]), Err(DriveError::Indeterminate { drive: 1 }));
}

#[test]
fn a_structure_cannot_be_driven() {
    let mechanism = planar_ring(Pose::plain(), &[[0.0, 0.0], [40.0, 70.0], [100.0, 0.0]]);
    assert_eq!(mechanism.analyse().drive(&[(Port::Spin(0), 5.0)]), Err(DriveError::Locked { drive: 0 }));
}

#[test]
fn a_differential_with_a_free_wheel_carries_no_torque() {
    let mechanism = differential(Pose::plain());
    assert_eq!(mechanism.analyse().balance(&[Port::Spin(1)], &[(Port::Spin(0), 10.0)]), Err(DriveError::Unbalanced));
}

#[test]
fn bad_drives_are_errors() {
    let mechanism = four_bar(Pose::plain());
    let result = mechanism.analyse();
    for drive in [(Port::Spin(9), 1.0), (Port::Turn(9), 1.0), (Port::Slide(0), 1.0), (Port::Turn(0), f64::NAN)] {
        assert!(matches!(result.drive(&[drive]), Err(DriveError::Input(_))), "{drive:?}");
    }
}

#[test]
fn a_hookes_joint_runs_fast_by_the_secant_of_its_angle() {
    // With the input's cross pin in the plane of the shafts, the output turns 1 / cos β as fast.
    let (sin, cos) = 30_f64.to_radians().sin_cos();
    let mut shop = Workshop::new(2, Pose::plain());
    shop.hinge(0, 1, [-50.0, 0.0, 0.0], X);
    shop.pair(1, 2, Pair::Universal { first: axis(O, Y), second: Z.into() });
    shop.hinge(2, 0, [50.0 * cos, 50.0 * sin, 0.0], [cos, sin, 0.0]);
    assert_eq!(counts(&shop.mechanism), (1, 3));
    assert_near(rpm(&shop.mechanism.analyse().drive(&[(Port::Spin(0), 100.0)]).unwrap(), 1), 100.0 / cos, 1e-9);
}

#[test]
fn couplings_tie_joints_and_can_be_redundant() {
    let mut shop = Workshop::new(3, Pose::plain());
    shop.pin(0, 1, 0.0, 0.0);
    shop.pin(1, 2, 50.0, 0.0);
    shop.slider(0, 3, O, Y);
    shop.mechanism.add_coupling(Port::Turn(1), Port::Turn(0), -2.0).unwrap();
    shop.mechanism.add_coupling(Port::Slide(2), Port::Turn(1), 30.0).unwrap();
    assert_eq!(counts(&shop.mechanism), (1, 0));
    let speeds = shop.mechanism.analyse().drive(&[(Port::Turn(0), 60.0)]).unwrap();
    assert_near(rpm(&speeds, 1), -60.0, 1e-9);
    assert_near(speeds.joints[2].millimetres_per_second.unwrap(), -60.0 * std::f64::consts::TAU, 1e-9);

    let mut contradicted = shop.mechanism.clone();
    contradicted.add_coupling(Port::Slide(2), Port::Turn(0), 60.0).unwrap();
    assert_eq!(counts(&contradicted), (0, 0));
    shop.mechanism.add_coupling(Port::Slide(2), Port::Turn(0), -60.0).unwrap();
    assert_eq!(counts(&shop.mechanism), (1, 1));
    assert_eq!(shop.mechanism.analyse().redundancies[0].couplings, [0, 1, 2]);
}

#[test]
fn a_wheel_rolls_and_a_cam_lifts_its_follower() {
    let mut wheel = Workshop::new(2, Pose::plain());
    wheel.slider(0, 1, O, X);
    wheel.pin(1, 2, 0.0, 25.0);
    wheel.pair(0, 2, Pair::RollingCurve(axis(O, Z)));
    let result = wheel.mechanism.analyse();
    assert_near(
        result.drive(&[(Port::Slide(0), 25.0 * std::f64::consts::TAU)]).unwrap().joints[1].rpm.unwrap(),
        -60.0,
        1e-9,
    );

    // A flat follower rises at ω times the contact's offset from the cam's axis.
    let mut cam = Workshop::new(2, Pose::plain());
    cam.pin(0, 1, 0.0, 0.0);
    cam.slider(0, 2, O, Y);
    cam.pair(1, 2, Pair::SlidingSurface(axis([8.0, 30.0, 0.0], Y)));
    let speeds = cam.mechanism.analyse().drive(&[(Port::Spin(0), 60.0)]).unwrap();
    assert_near(speeds.joints[1].millimetres_per_second.unwrap(), 8.0 * std::f64::consts::TAU, 1e-9);
}

#[test]
fn a_cam_at_the_top_of_its_lift_is_an_input_and_a_roller_is_idle() {
    let touch = Pair::SlidingCurve { normal: axis([0.0, 30.0, 0.0], Z), tangent: X.into() };
    let motions =
        |shop: Workshop| Vec::from_iter(shop.mechanism.analyse().motions.iter().map(|one| (one.part, one.idle)));
    let [mut flat, mut roller] = [2, 3].map(|parts| Workshop::new(parts, Pose::plain()));
    for shop in [&mut flat, &mut roller] {
        shop.pin(0, 1, 0.0, 0.0);
        shop.slider(0, 2, O, Y);
    }
    flat.pair(1, 2, touch);
    roller.pair(1, 3, touch);
    roller.pin(2, 3, 0.0, 40.0);
    assert_eq!(motions(flat), [(0, false)]);
    assert_eq!(motions(roller), [(0, false), (2, true)]);
}
